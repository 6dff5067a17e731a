/* Presents the matrices of the linear equations. They stand one after another, each with a row for
 * each reaction: A, the B of each of the case's delays, and D. */
#ifndef TG_REPORT_JACOBIANS_H
#define TG_REPORT_JACOBIANS_H

#include "report/theory.h"

void tg_jacobians_show(const tg_case *model, const double *matrices, tg_text *table, tg_json *json);
void tg_jacobians_write(const tg_case *model, const double *matrices, tg_dataset *file);

#endif
