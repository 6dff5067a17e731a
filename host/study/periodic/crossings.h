/* Every mode's crossings along the path of an orbit, as study/subject.h describes these. */
#ifndef TG_STUDY_PERIODIC_CROSSINGS_H
#define TG_STUDY_PERIODIC_CROSSINGS_H

#include "study/subject.h"

tg_status tg_periodic_find_crossings(tg_analysis *analysis, bool on_grid, tg_root_crossings *found,
                                     tg_error *error);
tg_status tg_periodic_describe_crossing(tg_analysis *analysis, int mode,
                                        const tg_root_crossing *found, tg_arena *arena,
                                        tg_crossing *crossing, tg_error *error);

#endif
