/* Finds what the reactions conserve.
 *
 * An *invariant* is a weighted sum of the densities, or of those and their logarithms, whose rate
 * of change is either zero or an exchange with what is in transit through the delays. A *part* is
 * one of the quantities that are weighted: each species' density, and then each one's logarithm. */
#ifndef TG_THEORY_STEADY_INVARIANTS_H
#define TG_THEORY_STEADY_INVARIANTS_H

#include "theory/steady/uniform.h"

#include <math.h>

typedef struct {
    tg_uniform *uniform;
    int count;
    double *weights; /* by invariant, by part */

    /* By part: the formula for its rate of change. For a logarithm that is the rate per head, or
     * NULL if the reaction lacks that factor. */
    const tg_expr **rates;
    tg_tape *tapes;

    double *sizes; /* by species: the densities about which the conditions are sampled */

    /* By delayed term: its mean lag. `steps` has the distinct ones, rising from 0. */
    double *lags, *steps;
    int step_count;

    bool with_logarithms;
    bool unchanged; /* the last update kept the weights */
    bool lost;      /* the last update failed, and left the weights unusable */
    double *work;
} tg_invariants;

static inline double *tg_invariants_weights(const tg_invariants *invariants, int which) {
    return invariants->weights + 2L * which * invariants->uniform->model->species_count;
}

/* What one part adds to a weighted sum, at the densities of n species. */
static inline double tg_weighted_part(const double *weights, int part, const double *densities,
                                      int n) {
    return weights[part] == 0
               ? 0
               : weights[part] * (part < n ? densities[part] : log(densities[part - n]));
}

/* It lives as long as `uniform`, and starts with none. False if memory runs out. */
bool tg_invariants_create(tg_invariants *invariants, tg_uniform *uniform);

/* Finds a basis of them at the case's present parameters. False if memory runs out. */
bool tg_invariants_find(tg_invariants *invariants, bool with_logarithms);

/* Looks again for rates per head, without the terms that a parameter of 0 switches off. False if
 * memory runs out. */
bool tg_invariants_drop_zero_terms(tg_invariants *invariants);

/* Follows a change of the parameters. False if there are now fewer. */
bool tg_invariants_update(tg_invariants *invariants);

/* Whether some of an invariant is in transit; and if so, whether that is linear in the past. */
bool tg_invariants_have_transit(tg_invariants *invariants, int which, bool *linear);

#endif
