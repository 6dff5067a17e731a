/* Presents the special points of a chart. */
#ifndef TG_REPORT_CHART_POINTS_H
#define TG_REPORT_CHART_POINTS_H

#include "report/theory.h"

/* The word in a table for a kind of curve. */
const char *tg_chart_label(const tg_mode *mode, const char *kind);

void tg_chart_points_show(const tg_chart_report *report, tg_text *table, tg_json *json);
void tg_chart_points_write(const tg_chart_report *report, tg_dataset *file);

#endif
