/* What grows at each node of an orbit's chart. */
#ifndef TG_THEORY_ORBITS_CHART_MAPS_H
#define TG_THEORY_ORBITS_CHART_MAPS_H

#include "theory/orbits/chart/samples.h"

/* By node, and NaN where there is no value. */
typedef struct {
    double stable[TG_PLANE_NODES]; /* 1 or 0 */
    double
        fastest[TG_PLANE_NODES]; /* the place among the sheet's modes of the one that grows most */
    double growth[TG_PLANE_NODES], frequency[TG_PLANE_NODES];
    /* By the first corner of a cell: one mode is unstable all over it. */
    bool buried[TG_PLANE_NODES];
} tg_orbit_maps;

/* Whether every two samples that differ have a curve between them. The families are by mode, by
 * kind. About some that do not, it adds boxes to the net, if they have had none before. */
bool tg_maps_check(tg_samples *samples, const tg_family *families, tg_net *net);

tg_status tg_maps_fill(tg_orbit_maps *maps, tg_samples *samples, const tg_family *families,
                       tg_sheet *sheet, tg_error *error);

#endif
