/* Turns a guess into an orbit, on a mesh that resolves it.
 *
 * Each function gives a new orbit, which the caller frees, and leaves the case at its parameters.
 * It gives NULL if there is none near the guess; the equations' `failure` then says why, and their
 * `out_of_memory` whether that was the cause. */
#ifndef TG_THEORY_ORBITS_SOLVE_CORRECTOR_H
#define TG_THEORY_ORBITS_SOLVE_CORRECTOR_H

#include "theory/orbits/core/equations.h"

/* At the given values of the parameters, which need not be the guess's. */
tg_orbit *tg_orbit_solve(tg_orbit_equations *equations, const tg_orbit *guess,
                         const double values[2]);

/* The orbit at a share of the way from one to another, or beyond. The equations' parameter `axis`
 * is free, and the orbit is sought at right angles to that way, so a fold is no obstacle. */
tg_orbit *tg_orbit_between(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                           double share);

/* The guess that tg_orbit_between starts from. `values` may be NULL, or give it other parameters.
 */
tg_orbit *tg_orbit_blend(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                         double share, const double *values);

/* The same orbit with each piece halved. With `from` and `to` the parameter is free, as above, and
 * with NULL it is fixed. */
tg_orbit *tg_orbit_refine(tg_orbit_equations *equations, const tg_orbit *orbit,
                          const tg_orbit *from, const tg_orbit *to);

/* Takes over an orbit, which may be NULL, and gives it back on a mesh that is halved until its
 * densities are good to about 1e-9, or until it is large. */
tg_orbit *tg_orbit_polish(tg_orbit_equations *equations, tg_orbit *orbit);

/* What is done to a guess before Newton's method. Relaxing leads to an orbit that attracts. */
typedef struct {
    int periods; /* for which it is marched (march.h) */
    bool relax;  /* as newton.h has it */
} tg_approach;

/* From a guess that may be far off, and on a coarse mesh, so that tg_orbit_solve must follow. */
tg_orbit *tg_orbit_approach(tg_orbit_equations *equations, const tg_orbit *guess, tg_approach how);

#endif
