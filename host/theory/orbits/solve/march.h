/* A rough run in time, to guess at the orbit that some densities lead to. */
#ifndef TG_THEORY_ORBITS_SOLVE_MARCH_H
#define TG_THEORY_ORBITS_SOLVE_MARCH_H

#include "theory/orbits/core/equations.h"

/* Starts from the densities at the phase 0, after any impulses, with the rest of the guess as their
 * past. It replaces the guess with the last of so many periods, or of fewer if they come to repeat.
 * False if the run fails. */
bool tg_orbit_march(tg_orbit_equations *equations, tg_orbit **guess, int periods);

#endif
