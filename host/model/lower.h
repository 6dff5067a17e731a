/* A case as the solver steps it: with the species that only the method needs, after the user's.
 *
 * A gamma law of shape k and mean m is exactly a chain of k species, each of which follows the one
 * before at the rate k/m. A Lyapunov exponent needs a disturbance of each species, which obeys the
 * linearised equations and impulses. A delayed switch may need a tally: see tallies.h. */
#ifndef TG_LOWER_H
#define TG_LOWER_H

#include "model/case.h"

typedef struct {
    bool tangent;
    bool keep_zero_delays; /* else the kernels read the present density in their place */
} tg_lowering;

/* The result shares the case's parameters, delays and formulas, and copies its other values. Free
 * its arena in any case. */
tg_status tg_case_lower(const tg_case *model, tg_lowering how, tg_case *lowered, tg_error *error);

/* Makes room for so many more species and terms. False if memory runs out. */
bool tg_lowered_widen(tg_case *lowered, int species, int terms);

/* A reaction of a lowered case, with the density itself for each term that one stands in for. NULL
 * if memory runs out. */
const tg_expr *tg_present_reaction(tg_arena *arena, const tg_case *model, int species);

/* Whether the history of a lowered case must keep the species. */
bool tg_species_is_delayed(const tg_case *model, int species);

/* The species' place among those that it keeps, or -1. */
int tg_species_slot(const tg_case *model, int species);

/* The delay that a stage may read straight from the history's records, or -1. */
int tg_direct_delay(const tg_case *model);

#endif
