/* An orbit followed along one parameter. */
#ifndef TG_THEORY_ORBITS_PATHS_PATH_H
#define TG_THEORY_ORBITS_PATHS_PATH_H

#include "theory/orbits/paths/path_end.h"

#include <complex.h>

typedef struct {
    /* The caller sets these, and zeroes the rest. Any other varied parameter keeps its value. */
    tg_orbit_equations *equations;
    int axis;
    double low, high;
    double range;         /* by which precision is judged, if not high - low; else 0 */
    tg_progress progress; /* may be NULL; it hears the share of the present call that is done */
    void *context;

    double start;         /* the value from which it was followed */
    tg_orbit_list orbits; /* in their order along the path */
    tg_path_end ends[2];  /* before the first, and after the last */
} tg_orbit_path;

/* Follows a forced orbit both ways, each to the end of the range or to where it ends, as at a fold.
 * The parameter rises along the path. Free the path whatever the outcome. */
tg_status tg_orbit_path_follow(tg_orbit_path *path, const tg_orbit *start, tg_error *error);

typedef struct {
    double values[2], omega;
    const double *state;               /* by species */
    const double complex *eigenvector; /* by species */
} tg_hopf_point;

/* Follows the cycle that is born at a Hopf point, round folds. The first orbit is that point
 * itself, with no amplitude, and so is the last if the cycle shrinks into another. */
tg_status tg_orbit_path_from_hopf(tg_orbit_path *path, const tg_hopf_point *birth, tg_error *error);

void tg_orbit_path_free(tg_orbit_path *path);

static inline double tg_orbit_path_value(const tg_orbit_path *path, size_t point) {
    return path->orbits.items[point]->values[path->axis];
}

/* Whether a point is a Hopf point at an end, which has no multipliers. */
bool tg_orbit_path_is_hopf(const tg_orbit_path *path, size_t point);

/* The orbit at a value that lies between those of a point and the next, or on a forced path at any
 * value. These are as corrector.h describes its functions. */
tg_orbit *tg_orbit_path_after(tg_orbit_path *path, size_t point, double value);
tg_orbit *tg_orbit_path_at(tg_orbit_path *path, double value);

/* The eigenvalue beyond which no mode is unstable anywhere on the path, converted to the domain's
 * lengths at the values `listed`, by which the modes are listed. It leaves the case there. */
tg_status tg_orbit_path_bound(tg_orbit_path *path, const double listed[2], double *bound,
                              tg_error *error);

/* Readies the equations for steps on this path, and reports progress. It fails with TG_STOPPED if
 * the caller asks to stop, and if memory has run out. */
tg_status tg_orbit_path_resume(tg_orbit_path *path, double done, tg_error *error);

#endif
