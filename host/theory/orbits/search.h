/* Finds the uniform orbits of a forced case, those with absent species included. It is a search,
 * and no proof that there is no other. */
#ifndef TG_THEORY_ORBITS_SEARCH_H
#define TG_THEORY_ORBITS_SEARCH_H

#include "theory/orbits/core/equations.h"

typedef struct {
    tg_orbit_list list; /* by how many species are present at all, and then by the sum of `state` */
    int chosen;         /* the one that the case asks for, or -1 */
    const char *doubt;  /* NULL, or a clause on what the search could not cover or resolve */
} tg_orbits;

/* At the given values of the parameters. Free the result whatever the outcome. */
tg_status tg_orbits_find(tg_orbit_equations *equations, const double values[2], tg_orbits *found,
                         tg_error *error);

/* Refuses, with the reason, if none was chosen. */
tg_status tg_orbits_check_choice(const tg_orbit_equations *equations, const tg_orbits *found,
                                 tg_error *error);

void tg_orbits_free(tg_orbits *found);

#endif
