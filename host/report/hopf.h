/* Presents the result of `hopf` as a table, JSON and netCDF. */
#ifndef TG_REPORT_HOPF_H
#define TG_REPORT_HOPF_H

#include "base/arena.h"
#include "report/theory.h"

/* What is shown besides the public report. */
typedef struct {
    tg_coverage coverage;
    double start;        /* the value from which the solution was followed */
    const double *state; /* by species, at that value */
    bool absolute;       /* it is stable for every value of the parameter, a delay */
    const char *doubt;   /* NULL, or why crossings may be missing */
    tg_interval known;   /* where none is; its low end is above its high end if that is nowhere */
    tg_leading_roots leading; /* for the file alone */
} tg_hopf_details;

/* Sets the report's text, with memory from its arena. */
tg_status tg_hopf_show(tg_hopf_report *report, const tg_hopf_details *details, tg_arena *arena,
                       tg_error *error);

tg_status tg_hopf_write(const tg_hopf_report *report, const tg_hopf_details *details,
                        const char *path, tg_error *error);

#endif
