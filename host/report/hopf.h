/* Presents the result of `hopf` as a table, JSON and netCDF. */
#ifndef TG_REPORT_HOPF_H
#define TG_REPORT_HOPF_H

#include "base/arena.h"
#include "report/theory.h"

/* A mode that grows, and its rightmost root at one value of the parameter. */
typedef struct {
    bool found, everywhere;
    tg_mode mode;
    double value;
    tg_root root;
    tg_root multiplier; /* about an orbit */
} tg_growing_mode;

/* What is shown besides the public report. */
typedef struct {
    tg_coverage coverage;
    bool absolute;           /* it is stable for every value of the parameter, a delay */
    tg_growing_mode growing; /* if it is nowhere stable */
    bool doubtful;           /* crossings may be missing */
    tg_interval known; /* where none is; its low end is above its high end if that is nowhere */
    tg_leading_roots leading; /* for the file alone */
} tg_hopf_details;

/* Sets the report's text, with memory from its arena. */
tg_status tg_hopf_show(tg_hopf_report *report, const tg_hopf_details *details, tg_arena *arena,
                       tg_error *error);

tg_status tg_hopf_write(const tg_hopf_report *report, const tg_hopf_details *details,
                        const char *path, tg_error *error);

#endif
