/* Looks for closed curves that are too small to meet a line of the net or to hold a sample. */
#ifndef TG_THEORY_ORBITS_CHART_ISLANDS_H
#define TG_THEORY_ORBITS_CHART_ISLANDS_H

#include "theory/orbits/chart/samples.h"

/* Adds a box to the net about a place in or beside each that it finds. */
tg_status tg_islands_find(const tg_samples *samples, tg_net *net, tg_error *error);

#endif
