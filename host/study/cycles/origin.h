/* The steady state's part in `cycles`: its Hopf points, and its stability for the diagram. */
#ifndef TG_STUDY_CYCLES_ORIGIN_H
#define TG_STUDY_CYCLES_ORIGIN_H

#include "report/cycles.h"
#include "study/analysis.h"

/* Chooses the analysis's modes, and searches each for crossings. The result lives in the
 * analysis's arena. */
tg_status tg_cycle_origin_find(tg_analysis *analysis, tg_cycle_origin *origin, tg_doubts *doubts,
                               tg_error *error);

#endif
