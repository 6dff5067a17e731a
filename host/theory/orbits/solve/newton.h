/* Newton's method for an orbit, on a mesh that keeps its pieces. */
#ifndef TG_THEORY_ORBITS_SOLVE_NEWTON_H
#define TG_THEORY_ORBITS_SOLVE_NEWTON_H

#include "theory/orbits/core/equations.h"

typedef struct {
    const tg_orbit *from, *to; /* as bordered.h has them */
    int most_turns;
    bool relax; /* the first steps follow the growth and decay of disturbances */
    bool rough; /* the guess is, so a species that falls far below its size is taken to die out */
} tg_newton_plan;

typedef enum {
    TG_CONVERGED,
    TG_DIVERGED,
    TG_OFF_MESH /* the parameter has moved the breaks past each other, so the mesh must be refitted
                 */
} tg_newton_outcome;

/* Corrects the orbit in place. */
tg_newton_outcome tg_orbit_newton(tg_orbit_equations *equations, tg_orbit *orbit,
                                  const tg_newton_plan *plan);

#endif
