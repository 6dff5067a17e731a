/* Runs that start at a steady state and are disturbed, as study/subject.h describes these. */
#ifndef TG_STUDY_STEADY_RUNS_H
#define TG_STUDY_STEADY_RUNS_H

#include "study/subject.h"

tg_status tg_steady_prepare_trial(tg_analysis *analysis, double *value, double *rate_scale,
                                  tg_error *error);
tg_status tg_steady_measure(tg_analysis *analysis, const tg_growth_trial *trial,
                            double complex *rate, tg_error *error);

#endif
