/* Moves a guess onto a curve, along one parameter. */
#ifndef TG_THEORY_ORBITS_CHART_SETTLE_H
#define TG_THEORY_ORBITS_CHART_SETTLE_H

#include "theory/orbits/chart/curve.h"
#include "theory/orbits/chart/sheet.h"

/* The guess is a mark with `place`, `axis`, `slope`, `angle` and the kind of its `end`, and no
 * orbits. It may move by `reach`, and `near` is an orbit close by. On success it becomes a whole
 * mark. */
bool tg_settle(const tg_worker *worker, const tg_family *family, const tg_orbit *near, double reach,
               tg_mark *mark);

/* Checks a mark of a crossing curve against finer meshes, and adds a doubt if they cannot confirm
 * it. If its own mesh is too coarse it is settled again on a finer one, which its orbit hands on.
 */
void tg_settle_confirm(const tg_worker *worker, const tg_family *family, tg_mark *mark);

/* The mark at which a path ends, on one side. Its orbit lies some way back along the path. */
tg_mark tg_rim_mark(const tg_worker *worker, const tg_orbit_path *path, int side);

#endif
