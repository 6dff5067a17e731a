/* The corners of an orbit's stable region: the points on its boundary where two curves meet. */
#ifndef TG_THEORY_ORBITS_CHART_CORNERS_H
#define TG_THEORY_ORBITS_CHART_CORNERS_H

#include "theory/orbits/chart/maps.h"

typedef struct {
    tg_orbit_event_kind kind;
    int mode; /* its place among the sheet's */
    double angle;
} tg_critical_multiplier;

typedef struct {
    double place[2], period;
    double eigenvalue_scale[3];            /* there, as a tg_solution's */
    tg_critical_multiplier multipliers[2]; /* 1, -1 and then pairs; else by mode and then angle */
    bool resonant;                         /* a torus curve ends here, as its pair becomes real */
} tg_corner;
typedef TG_LIST(tg_corner) tg_corners;

/* Whether a mark is one at which a torus curve's pair all but meets the real axis. */
bool tg_mark_is_resonant(const tg_family *family, const tg_mark *mark);

/* Lists them by the first parameter. The families are by mode, by kind. The caller frees the items,
 * whatever the outcome. */
tg_status tg_corners_find(tg_sheet *sheet, const tg_family *families, const tg_samples *samples,
                          const tg_orbit_maps *maps, tg_corners *found, tg_error *error);

#endif
