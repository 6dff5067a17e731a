/* A formula of the densities laid out as a list of steps, for work that evaluates it many times.
 * One pass back over the list gives every partial derivative: the reverse mode of Griewank and
 * Walther, Evaluating Derivatives, 2nd edition, SIAM, 2008.
 *
 * Its *variables* are the densities and then the delayed terms. A tape holds work space, so only
 * one thread may use it. */
#ifndef TG_EXPR_TAPE_H
#define TG_EXPR_TAPE_H

#include "expr/expr.h"

/* A step is an operation on earlier steps, a variable (TG_DENSITY), or a formula of the parameters
 * alone (TG_NUMBER). */
typedef struct {
    tg_op op;
    int argument[3];     /* for a variable, the first is its place */
    const tg_expr *expr; /* the formula whose value it is */
    double value, adjoint;
} tg_tape_step;

typedef struct {
    int count;
    tg_tape_step *steps; /* the last gives the result */
    /* The last evaluation met a point where a step may have no derivative: a root of zero, or a
     * tie in a comparison or a kink. */
    bool cornered;
    double time; /* at which it is evaluated; the caller sets it if the formula holds the time */
} tg_tape;

/* The formula may hold parameters, the time, densities and delayed terms. False if memory runs out,
 * or if `expr` is NULL. */
bool tg_tape_create(tg_tape *tape, const tg_expr *expr, int species, tg_arena *arena);

double tg_tape_evaluate(tg_tape *tape, const double *parameters, const double *variables);

/* Adds the partial derivatives at the last evaluation to `gradient`. Returns the formula's gross
 * size there: its rounding error is about epsilon times that. */
double tg_tape_differentiate(tg_tape *tape, double *gradient);

/* After that: the least gross size above 0 among the terms of the formula, taken as a sum; infinite
 * if there is none. */
double tg_tape_least_term(const tg_tape *tape);

#endif
