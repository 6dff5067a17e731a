/* The chart of a forced orbit in a rectangle of two parameters. */
#ifndef TG_THEORY_ORBITS_CHART_CHART_H
#define TG_THEORY_ORBITS_CHART_CHART_H

#include "theory/orbits/chart/corners.h"

/* The caller sets `sheet`, and zeroes the rest. It is large, and must not move. Free it whatever
 * the outcome. */
typedef struct {
    tg_sheet sheet;
    tg_net net;
    tg_family rims;
    tg_family *families; /* by mode, by kind */
    tg_samples samples;
    tg_orbit_maps maps;
    tg_corners corners;
} tg_orbit_chart;

/* Follows an orbit over all of the rectangle that it reaches, and traces the rims. */
tg_status tg_orbit_chart_follow(tg_orbit_chart *chart, const tg_orbit *start, tg_error *error);

/* Once the caller has given the sheet its modes, this finds all the rest. */
tg_status tg_orbit_chart_search(tg_orbit_chart *chart, tg_error *error);

void tg_orbit_chart_free(tg_orbit_chart *chart);

#endif
