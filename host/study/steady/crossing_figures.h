/* What `hopf` tells of a crossing besides its place: eigenvector, speed and criticality. */
#ifndef TG_STUDY_STEADY_CROSSING_FIGURES_H
#define TG_STUDY_STEADY_CROSSING_FIGURES_H

#include "study/subject.h"

/* The subject's `describe_crossing`. */
tg_status tg_steady_describe_crossing(tg_analysis *analysis, int mode,
                                      const tg_root_crossing *found, tg_arena *arena,
                                      tg_crossing *crossing, tg_error *error);

#endif
