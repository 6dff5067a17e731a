/* The special points of a chart, as its report has them. */
#ifndef TG_STUDY_STEADY_CHART_POINTS_H
#define TG_STUDY_STEADY_CHART_POINTS_H

#include "study/analysis.h"
#include "theory/trace.h"

/* Sets the report's points. `curves` and `fastest` are as theory/points/points.h wants them.
 * `doubt` gets the reason why some may be missing, or NULL. */
tg_status tg_chart_add_points(tg_chart_report *report, tg_analysis *analysis, tg_traces *curves,
                              const double *fastest, const char **doubt, tg_error *error);

#endif
