/* The total with which a run starts: an invariant's weighted sum at t = 0, and what the history has
 * put in transit. totals.c explains the rule. */
#ifndef TG_THEORY_STEADY_TRANSIT_H
#define TG_THEORY_STEADY_TRANSIT_H

#include "theory/steady/invariants.h"

typedef struct {
    const tg_invariants *invariants;
    const double *weights;   /* by part */
    const tg_expr *exchange; /* the rate at which the weighted sum gains from what is in transit */
    double *reference;       /* by species: the state in which nothing is */
    bool linear;             /* the exchange is, in the delayed terms */
} tg_transit;

typedef struct {
    double value, gross; /* the mean over the habitat, and the size of the terms in it */
    bool uneven;         /* the cells differ */
} tg_start_total;

/* `start` holds each species' density at t = 0, and then the one that it had at all times before.
 */
tg_start_total tg_transit_of_constants(const tg_transit *transit, const double *start);

/* From the case's own history. `means` is such an array, which is kept between calls for as long as
 * `key` says that it holds. False if memory runs out. */
bool tg_transit_of_history(const tg_transit *transit, double *means, uint64_t *key,
                           tg_start_total *total);

#endif
