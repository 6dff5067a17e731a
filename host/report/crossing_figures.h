/* Presents each crossing's eigenvector, speed and criticality. */
#ifndef TG_REPORT_CROSSING_FIGURES_H
#define TG_REPORT_CROSSING_FIGURES_H

#include "report/theory.h"

/* The last columns of a crossing's row: omega, the speed's real part, and the criticality. */
void tg_text_figures(tg_text *table, const tg_crossing *crossing);

/* A paragraph on each of the first crossings that bound a stable interval. */
void tg_text_eigenvectors(tg_text *table, const tg_case *model, const char *parameter,
                          const tg_hopf_report *report);

void tg_json_figures(tg_json *json, const tg_case *model, const tg_crossing *crossing);

void tg_dataset_figures(tg_dataset *file, const tg_case *model, tg_extent extent,
                        const tg_crossing *crossings);

#endif
