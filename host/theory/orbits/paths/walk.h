/* Carries an orbit one way along its branch, for as far as the branch and the range go. */
#ifndef TG_THEORY_ORBITS_PATHS_WALK_H
#define TG_THEORY_ORBITS_PATHS_WALK_H

#include "theory/orbits/paths/path_end.h"

typedef struct {
    tg_orbit_equations *equations; /* whose `axis` and `range` are set */
    double low, high;
    tg_progress progress; /* may be NULL */
    void *context;

    tg_orbit_list orbits; /* the caller gives the first, and for a cycle the second */
    tg_path_end end;
    bool stopped; /* by the progress function */
} tg_orbit_walk;

/* `way` is the sign of the parameter's first step, if only one orbit is given. A forced orbit ends
 * at its first fold. */
void tg_orbit_walk_on(tg_orbit_walk *walk, int way);

#endif
