/* Why an orbit that is being followed ends. */
#ifndef TG_THEORY_ORBITS_PATHS_PATH_END_H
#define TG_THEORY_ORBITS_PATHS_PATH_END_H

#include "theory/ending.h"
#include "theory/orbits/core/equations.h"

/* The amplitude, as metric.h measures it, of the cycles next to a Hopf point. */
#define TG_SMALLEST_CYCLE 3e-3

typedef struct {
    tg_ending_kind kind; /* TG_GOES_ON at an end of the range */
    double value;        /* the path's last orbit may stop just short of it */
    tg_orbit *joined;    /* where species die out: the orbit without them, if it was found */
    const char *why;     /* where it breaks: a clause in static memory */
} tg_path_end;

/* Whether the last orbits of a list have all but reached an end, which it then describes. A cycle
 * that shrinks gets the Hopf point as its last orbit. */
bool tg_path_end_is_near(tg_orbit_equations *equations, tg_orbit_list *orbits, tg_path_end *end);

/* Whether a forced orbit has a multiplier near 1, as it must at a turn. */
bool tg_path_may_turn(tg_orbit_equations *equations, const tg_orbit *orbit);

/* The end of a forced orbit, whose parameter turns at the last orbit but one. */
tg_path_end tg_path_end_at_turn(tg_orbit_equations *equations, const tg_orbit_list *orbits);

#endif
