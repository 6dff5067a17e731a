/* The regions into which curves divide the nodes of a chart's maps (theory/plane.h). */
#ifndef TG_THEORY_ORBITS_CHART_REGIONS_H
#define TG_THEORY_ORBITS_CHART_REGIONS_H

#include "theory/orbits/chart/curve.h"
#include "theory/plane.h"

/* In place of a node's source. */
enum { TG_UNREACHED = -1, TG_BARRED = -2 };

typedef struct {
    unsigned char
        cuts[TG_PLANE_NODES];    /* a bit for each way that a curve cuts, or comes close to */
    int sources[TG_PLANE_NODES]; /* the node that speaks for each; a source has itself */
    int queue[TG_PLANE_NODES];
} tg_regions;

/* Leaves no way cut, and no node reached. */
void tg_regions_clear(tg_regions *regions);
void tg_regions_cut(tg_regions *regions, const tg_family *family);

/* The next node on a way that is not cut, or -1. */
int tg_regions_next(const tg_regions *regions, int node, int way);

/* Gives each unreached node the nearest source that it is joined to. */
void tg_regions_flood(tg_regions *regions);

#endif
