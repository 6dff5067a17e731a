/* Where the parameter turns back along a branch. */
#ifndef TG_THEORY_ORBITS_PATHS_TURN_H
#define TG_THEORY_ORBITS_PATHS_TURN_H

#include "theory/orbits/core/equations.h"

/* How far beyond the last of three orbits the parameter seems to turn. It is negative if that lies
 * before it. */
double tg_turn_foresee(tg_orbit_equations *equations, tg_orbit *const three[3]);

/* The parameter has its extreme at the middle one of three orbits. Replaces that with the turn
 * itself. */
void tg_turn_locate(tg_orbit_equations *equations, tg_orbit *outer[3]);

#endif
