/* The curves of an orbit's chart, as chords between points that lie on them.
 *
 * On a *crossing curve* a multiplier of one mode is on the unit circle. On a *rim* the orbit ends.
 */
#ifndef TG_THEORY_ORBITS_CHART_CURVE_H
#define TG_THEORY_ORBITS_CHART_CURVE_H

#include "theory/orbits/paths/events.h"

/* As shares of the ranges: the farthest that a chord may lie from its curve, and the distance
 * beyond which a place is surely on the side of the curve that the chords show. */
#define TG_CURVE_SAG 3e-5
#define TG_CURVE_MARGIN 1e-4

/* A rim that is nearer than this to an edge is that edge. */
#define TG_ON_EDGE 1e-6

/* A point of a curve. It owns its orbits. */
typedef struct {
    double place[2];
    /* The parameter along which it was located, and the slope along that of the function that is 0
     * on the curve. On a rim that function rises outward, and only its sign is known. */
    int axis;
    double slope;
    /* On a rim, one a little inside. A finished crossing curve keeps it only at its ends, and where
     * `others` changes. */
    tg_orbit *orbit;
    bool inspected; /* for other curves that begin there */

    /* On a crossing curve. */
    double angle, period; /* of the multiplier, from 0 to pi; and of the orbit */
    int others;           /* the mode's unstable multipliers, besides this one */

    /* On a rim. */
    tg_path_end end;
    tg_orbit *last; /* all but on the rim */
} tg_mark;

void tg_mark_free(tg_mark *mark);

typedef struct {
    TG_LIST(tg_mark) marks; /* a loop repeats the place of its first */
    bool closed;
} tg_orbit_curve;

void tg_orbit_curve_free(tg_orbit_curve *curve);

enum { TG_RIMS = -1 };

/* The curves of one kind and one mode, or all the rims. */
typedef struct {
    int mode; /* its place among the sheet's, or TG_RIMS */
    tg_orbit_event_kind kind;
    TG_LIST(tg_orbit_curve) curves;
    TG_LIST(tg_mark) seeds; /* points that are known to lie on such curves */
    size_t tried;           /* of those */
} tg_family;

void tg_family_free(tg_family *family);

/* Whether two marks of a family can lie on one piece of a curve. */
bool tg_marks_alike(const tg_mark *a, const tg_mark *b);

double tg_place_distance(const double a[2], const double b[2]);
double tg_place_to_edge(const double place[2]);
double tg_place_to_chord(const double place[2], const double from[2], const double to[2]);

/* From a place to a curve. With `like`, only chords that are alike to that mark count. */
double tg_place_to_curve(const double place[2], const tg_orbit_curve *curve, const tg_mark *like);

/* The same to the nearest of a family's curves, but for `except`, which may be NULL. */
double tg_place_to_family(const double place[2], const tg_family *family, const tg_mark *like,
                          const tg_orbit_curve *except);

/* Where the line through a and b meets that through c and d, as a share of the way from a to b and
 * from c to d. True if both lie between 0 and 1. */
bool tg_chords_cross(const double a[2], const double b[2], const double c[2], const double d[2],
                     double shares[2]);

#endif
