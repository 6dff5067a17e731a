/* Why a state that is being followed ends. */
#ifndef TG_THEORY_ENDING_H
#define TG_THEORY_ENDING_H

#include "theory/continuation.h"

typedef enum {
    TG_GOES_ON,
    TG_DIES_OUT,  /* some species reach zero */
    TG_MERGES,    /* it joins another state, which goes on: a pitchfork */
    TG_FOLDS,     /* it meets another state, and both vanish */
    TG_UNBOUNDED, /* it grows without bound */
    TG_SINGULAR,  /* it reaches the end of the walk, where the equations do not fix it */
    TG_UNDERCUTS, /* an absent species would turn negative, which no run can do */
    TG_BREAKS,    /* it stops with no such sign, as at a switch */
    TG_SHRINKS,   /* a cycle shrinks into a steady state, at a Hopf point */
    TG_LINGERS    /* a cycle lingers ever longer at a steady state, so its period has no bound */
} tg_ending_kind;

typedef struct {
    tg_ending_kind kind;
    double values[2]; /* of the parameters at the end */
    double beyond[2]; /* and a little past it */
    double *state;    /* at the end */
    double *joined;   /* the state that it joins, if it dies out or merges; else NULL */
} tg_ending;

/* Examines the end of the last walk, which must have been located to 1e-10. The states live in the
 * arena; false if memory runs out. */
bool tg_ending_examine(tg_continuation *walk, tg_arena *arena, tg_ending *ending);

#endif
