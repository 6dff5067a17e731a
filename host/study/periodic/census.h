/* The other orbits beside the one that is studied, and those that take over where it ends. */
#ifndef TG_STUDY_PERIODIC_CENSUS_H
#define TG_STUDY_PERIODIC_CENSUS_H

#include "study/subject.h"

/* The subject's `cover`. */
tg_status tg_periodic_cover(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                            tg_error *error);

#endif
