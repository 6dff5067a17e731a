/* The entries of the reactions' Jacobian that are not always zero, as formulas. */
#ifndef TG_COUPLINGS_H
#define TG_COUPLINGS_H

#include "model/case.h"

typedef struct {
    int count;
    int *to, *from; /* species; `from` is -1 for a species' present effect on itself */
    const tg_expr **strength;
} tg_couplings;

/* Of a lowered case, its disturbances aside. False if memory runs out. */
bool tg_couplings_find(tg_arena *arena, const tg_case *model, tg_couplings *found);

/* Whether a species' loss per head grows without bound as it becomes rare, as under sqrt(u). Such a
 * one dies out in a finite time. */
bool tg_couplings_are_singular(const tg_couplings *couplings, const tg_case *model, int species);

/* Whether a species would grow by itself, from a trace put into the scope's state. The densities
 * and the delayed terms are the caller's, and are left as they were. */
bool tg_species_invades(const tg_case *model, int species, tg_scope scope, double *densities,
                        double *delayed);

/* Sets each delayed term to the density that it is of, as at rest. */
void tg_terms_at_rest(const tg_case *model, const double *densities, double *delayed);

#endif
