/* The reactions at a state that is the same everywhere and always, where each delayed term equals
 * its species' density: their values and their exact derivatives. */
#ifndef TG_THEORY_STEADY_UNIFORM_H
#define TG_THEORY_STEADY_UNIFORM_H

#include "base/arena.h"
#include "expr/tape.h"
#include "model/case.h"

typedef struct {
    const tg_case *model;
    double *rates;      /* by species */
    double *gross;      /* by species: a rate's rounding error is about epsilon times this */
    double *now, *past; /* a row for each reaction: its derivatives by the densities, and by the
                           delayed terms */

    /* By species, from the start of a run. They stay as they were when this was created. */
    double *levels; /* its mean density; 0 if that is not known */
    double *sizes;  /* a size above 0, by which to judge its density */

    tg_tape *tapes;               /* by species */
    int steps;                    /* in all of them */
    double *variables, *gradient; /* work space for them */
    tg_arena arena;
} tg_uniform;

/* Refuses reactions that depend on place or time. Free the result whatever the outcome. */
tg_status tg_uniform_create(tg_uniform *uniform, const tg_case *model, tg_error *error);
void tg_uniform_free(tg_uniform *uniform);

/* Sets `rates`, `gross`, `now` and `past`; false if the reactions have no derivatives. By an absent
 * species the derivative is that from above, so v*(1 - sqrt(v)) has one at 0, and sqrt(u*v) not. */
bool tg_uniform_linearise(tg_uniform *uniform, const double *state);

/* After that: a reaction's derivative by one species, with its delayed terms added in. */
double tg_uniform_slope(const tg_uniform *uniform, int reaction, int by);

/* Whether a term of some reaction is nearly lost in the rounding of the others. */
bool tg_uniform_loses_terms(tg_uniform *uniform, const double *state);

/* Whether what enters a species and what leaves it cancel at any constant densities, as in a stage
 * of fixed length. Only a total then fixes it. */
bool tg_uniform_is_passage(tg_uniform *uniform, int species);

/* Densities near `sizes` at which the terms of a reaction are of like size. Beside ten infected
 * people, an empty stage that took the size of the population would swamp the other terms. */
void tg_uniform_balance_sizes(tg_uniform *uniform, double *sizes);

/* Of the species marked `gone`, leaves the mark on those that, once all absent, would stay so. They
 * cannot pass through zero. */
void tg_uniform_keep_absent(tg_uniform *uniform, const double *state, bool *gone);

/* A formula with its species' density in the place of each delayed term; NULL if memory runs out.
 */
const tg_expr *tg_uniform_at_rest(const tg_case *model, const tg_expr *expr, tg_arena *arena);

/* Whether the formula that starts a species, its history or its initial state, holds `steady`. */
bool tg_uniform_starts_from_steady(const tg_case *model, int species);

#endif
