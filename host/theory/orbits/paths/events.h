/* Where the multipliers of each mode cross the unit circle along a path. */
#ifndef TG_THEORY_ORBITS_PATHS_EVENTS_H
#define TG_THEORY_ORBITS_PATHS_EVENTS_H

#include "theory/orbits/floquet/spectra.h"
#include "theory/orbits/paths/path.h"

typedef enum { TG_TORUS, TG_FLIP, TG_BRANCH_POINT, TG_FOLD } tg_orbit_event_kind;

/* "torus", "flip", "branch" or "fold". */
const char *tg_orbit_event_name(tg_orbit_event_kind kind);

typedef struct {
    tg_orbit_event_kind kind;
    int mode;
    double value, period;
    double omega;    /* the multiplier's angle over the period */
    int change;      /* in the mode's unstable multipliers, as the path goes on */
    size_t point;    /* it lies between this point of the path and the next */
    tg_orbit *orbit; /* there, or all but there */
    /* A forced path ends here, in a fold, an extinction or a merger. `change` then says which way
     * the multiplier is moving, and is not part of the counts. */
    bool at_end;
} tg_orbit_event;

typedef struct {
    TG_LIST(tg_orbit_event) list; /* in their order along the path */
    /* By point of the path, by mode. A Hopf point has those of its neighbour, and so has an end at
     * which a multiplier is 1. */
    int *unstable;
    /* Likewise: the largest multiplier. NaN for a mode beyond the bound on mu. */
    double complex *leading;
    const char *doubt; /* why a crossing may be missing or inexact, as a clause; else NULL */
    size_t doubted[2]; /* with a doubt: the points between which all such places lie */
} tg_orbit_events;

/* It adds orbits to the path wherever the multipliers need them. Free the result whatever the
 * outcome. */
tg_status tg_orbit_events_find(tg_orbit_path *path, const tg_mode_set *modes,
                               tg_orbit_events *found, tg_error *error);
void tg_orbit_events_free(tg_orbit_events *found);

#endif
