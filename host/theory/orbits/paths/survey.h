/* The multipliers of each mode at every point of a path, with points added until no crossing can
 * hide between two. */
#ifndef TG_THEORY_ORBITS_PATHS_SURVEY_H
#define TG_THEORY_ORBITS_PATHS_SURVEY_H

#include "theory/orbits/floquet/spectra.h"
#include "theory/orbits/paths/path.h"

/* A multiplier whose logarithm is smaller than this may lie on either side of the circle, for all
 * that an orbit's own mesh can tell. */
#define TG_BLURRED 1e-7

typedef struct {
    tg_multipliers *spectra; /* by mode; none at a Hopf point, or for a mode beyond the bound */
    double length;           /* the distance from the point before */
    bool closed;             /* no orbit could be found between the two */
    const char *doubt; /* why a crossing on either side of it may be missing or inexact, or NULL */
} tg_station;

typedef struct {
    tg_orbit_path *path;
    const tg_mode_set *modes;
    TG_LIST(tg_station) stations; /* by point of the path */
    tg_linearised linear;         /* work space */
} tg_path_survey;

/* The caller sets the first two members, and zeroes the rest. Free it whatever the outcome. */
tg_status tg_survey_make(tg_path_survey *survey, tg_error *error);
void tg_survey_free(tg_path_survey *survey);

/* Whether the count of a mode's unstable multipliers at a point is sure. It is not where one lies
 * on the circle, as at a fold or at a Hopf point, or where they could not all be found. */
bool tg_survey_is_clear(const tg_path_survey *survey, size_t point, int mode);

#endif
