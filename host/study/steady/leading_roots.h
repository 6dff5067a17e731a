/* The rightmost roots along a branch of steady states, as study/subject.h describes these. */
#ifndef TG_STUDY_STEADY_LEADING_ROOTS_H
#define TG_STUDY_STEADY_LEADING_ROOTS_H

#include "study/subject.h"

tg_status tg_steady_find_leading(tg_analysis *analysis, bool on_grid, tg_leading_roots *found,
                                 tg_error *error);
tg_status tg_steady_find_growing(tg_analysis *analysis, int mode, double value,
                                 tg_growing_mode *growing, tg_error *error);

#endif
