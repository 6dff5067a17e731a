/* The roots of one steady state, as study/subject.h describes these. */
#ifndef TG_STUDY_STEADY_ROOTS_H
#define TG_STUDY_STEADY_ROOTS_H

#include "study/subject.h"

tg_status tg_steady_find_roots(tg_analysis *analysis, tg_arena *arena, tg_mode_roots *modes,
                               tg_doubts *doubts, tg_error *error);
tg_status tg_steady_find_dispersion(tg_analysis *analysis, tg_dispersion *dispersion,
                                    tg_error *error);
tg_status tg_steady_find_jacobians(tg_analysis *analysis, double *matrices, tg_error *error);

#endif
