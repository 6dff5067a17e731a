/* Finds a case's uniform steady states. */
#ifndef TG_THEORY_STEADY_STEADY_H
#define TG_THEORY_STEADY_STEADY_H

#include "theory/steady/newton.h"

typedef struct {
    int count;
    double *states; /* by state, by species; sorted by how many are present, then by their total */
    bool *isolated; /* by state: among those with the same totals */
    const char *doubt; /* why an isolated state may be missing; NULL if that is disproved */
} tg_steady_states;

/* The states that have the totals in force, with one standing for each line of them. They are
 * non-negative, but for species that the history or the section `steady` starts below zero, and
 * those that these can drive there. If that leaves none, any species may be negative that can
 * become so.
 *
 * With `most_species` it spends less, and is sure only of the states in which the most species are
 * present. The result lives in the arena. */
tg_status tg_steady_find(tg_balance *balance, bool most_species, tg_arena *arena,
                         tg_steady_states *found, tg_error *error);

/* Whether two states are one, to the precision with which states are told apart. */
bool tg_steady_same(tg_balance *balance, const double *a, const double *b);

#endif
