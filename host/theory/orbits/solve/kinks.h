/* Where an orbit passes a switch on densities, such as that of max(u, 0). */
#ifndef TG_THEORY_ORBITS_SOLVE_KINKS_H
#define TG_THEORY_ORBITS_SOLVE_KINKS_H

#include "theory/orbits/core/equations.h"

/* Appends those phases and their echoes. The case must stand at the orbit's parameters. False if
 * the rates themselves jump at one, or if memory runs out. */
bool tg_orbit_find_kinks(tg_orbit_equations *equations, const tg_orbit *orbit, tg_breaks *kinks);

#endif
