/* Stretches time so that the fronts of two cycles meet. */
#ifndef TG_THEORY_ORBITS_SOLVE_ALIGNMENT_H
#define TG_THEORY_ORBITS_SOLVE_ALIGNMENT_H

#include "theory/orbits/core/orbit.h"

/* Gives, for each edge of `onto`, the phase of the cycle that matches it. Fills `values`, laid out
 * as `onto->y`, with the cycle at the phases that match the nodes. `yardsticks` are by species.
 * False if memory runs out. */
bool tg_cycle_align(const tg_orbit *cycle, const tg_orbit *onto, const double *yardsticks,
                    double *phases, double *values);

#endif
