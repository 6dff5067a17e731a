/* Interval arithmetic on a tape, for proofs: every end is rounded outward. A *box* is a range for
 * each variable. */
#ifndef TG_EXPR_TAPE_RANGE_H
#define TG_EXPR_TAPE_RANGE_H

#include "expr/interval.h"
#include "expr/tape.h"

typedef struct {
    tg_tape tape;
    tg_range *ranges, *spare;  /* by step */
    const tg_expr **by_first;  /* by step: a function's derivative, as a formula of its arguments */
    const tg_expr **by_second; /* likewise */
    /* It holds only arithmetic, powers and logarithms, so no part of it is flat over a range. */
    bool algebraic;
    bool overflowed; /* narrowing has dropped a box in which the formula overflows */
} tg_tape_range;

/* The parameters keep the values that they have now. False if memory runs out. */
bool tg_tape_range_create(tg_tape_range *bounds, const tg_expr *expr, int species,
                          const double *parameters, tg_arena *arena);

/* Bounds on the formula over a box. */
tg_range tg_tape_range_evaluate(tg_tape_range *bounds, const tg_range *box);

/* Adds bounds on the partial derivatives over the box of the last evaluation. They are infinite
 * where the formula may jump. */
void tg_tape_range_differentiate(tg_tape_range *bounds, tg_range *gradient);

/* Cuts from a box parts in which the formula cannot lie in `allowed`. False if nothing is left, or
 * if the formula overflows and so has no value in it. */
bool tg_tape_range_narrow(tg_tape_range *bounds, tg_range allowed, tg_range *box);

#endif
