/* Every mode's crossings along a branch of steady states, as study/subject.h describes these. */
#ifndef TG_STUDY_STEADY_CROSSINGS_H
#define TG_STUDY_STEADY_CROSSINGS_H

#include "study/subject.h"

tg_status tg_steady_find_crossings(tg_analysis *analysis, bool on_grid, tg_root_crossings *found,
                                   tg_error *error);
tg_status tg_steady_holds_for_all_delays(tg_analysis *analysis, bool *holds, tg_error *error);

#endif
