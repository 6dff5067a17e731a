/* Traces curves across an orbit's chart. */
#ifndef TG_THEORY_ORBITS_CHART_TRACER_H
#define TG_THEORY_ORBITS_CHART_TRACER_H

#include "theory/orbits/chart/curve.h"
#include "theory/orbits/chart/sheet.h"

/* Adds the curve through each seed that is new, and that lies on no known curve. */
void tg_family_trace(const tg_worker *worker, tg_family *family);

#endif
