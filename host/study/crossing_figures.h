/* What `hopf` tells of a crossing besides its place: eigenvector, speed and criticality. */
#ifndef TG_STUDY_CROSSING_FIGURES_H
#define TG_STUDY_CROSSING_FIGURES_H

#include "study/analysis.h"

/* Completes a crossing whose `value` and `omega` are set. `simple` is what the search found of its
 * root, and `solution` is work space. The eigenvector lives in the arena. */
tg_status tg_crossing_add_figures(tg_crossing *crossing, tg_analysis *analysis, int mode,
                                  bool simple, tg_solution *solution, tg_arena *arena,
                                  tg_error *error);

#endif
