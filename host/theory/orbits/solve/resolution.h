/* How short the pieces of an orbit must be. */
#ifndef TG_THEORY_ORBITS_SOLVE_RESOLUTION_H
#define TG_THEORY_ORBITS_SOLVE_RESOLUTION_H

#include "theory/orbits/core/equations.h"

/* For each piece, the width that pieces should have there. Only a short season makes one less than
 * `least`. The caller frees them. NULL if the orbit cannot be linearised, or if memory runs out. */
double *tg_orbit_wanted_widths(tg_orbit_equations *equations, const tg_orbit *orbit, double least);

#endif
