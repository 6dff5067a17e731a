/* The chart of a periodic orbit. */
#ifndef TG_STUDY_PERIODIC_CHART_H
#define TG_STUDY_PERIODIC_CHART_H

#include "report/chart.h"
#include "study/analysis.h"

/* As study/subject.h describes `chart`. */
tg_status tg_periodic_chart(tg_analysis *analysis, tg_chart_report *report,
                            tg_chart_details *details, tg_error *error);

#endif
