/* Presents the result of `modes` as a table, JSON and netCDF. */
#ifndef TG_REPORT_MODES_H
#define TG_REPORT_MODES_H

#include "base/arena.h"
#include "report/theory.h"

/* The rightmost root against mu. */
enum { TG_DISPERSION_POINTS = 121 };
typedef struct {
    int count;
    double mu[TG_DISPERSION_POINTS], growth[TG_DISPERSION_POINTS], frequency[TG_DISPERSION_POINTS];
} tg_dispersion;

/* What is shown besides the public report. */
typedef struct {
    tg_coverage coverage;
    int growing_modes;       /* how many have an unstable root */
    int fastest;             /* the place of the one that grows fastest */
    const double *jacobians; /* as report/jacobians.h lays them out; NULL unless asked for */

    /* For the file alone. */
    tg_dispersion dispersion; /* it has no points if there is only one mode */
    const double *shapes;     /* by mode, by cell; NULL unless the habitat is irregular */
} tg_modes_details;

/* Sets the report's text, with memory from its arena. */
tg_status tg_modes_show(tg_modes_report *report, const tg_modes_details *details, tg_arena *arena,
                        tg_error *error);

tg_status tg_modes_write(const tg_modes_report *report, const tg_modes_details *details,
                         const char *path, tg_error *error);

#endif
