/* Presents the result of `chart` as a table, JSON and netCDF. */
#ifndef TG_REPORT_CHART_H
#define TG_REPORT_CHART_H

#include "base/arena.h"
#include "report/theory.h"

/* A line on which the state ends, and how it ends at the middle point. */
typedef struct {
    size_t point_count;
    const tg_curve_point *points;
    tg_state_end end;
} tg_chart_boundary;

/* What is shown besides the public report. */
typedef struct {
    tg_coverage coverage;
    double existing_share; /* of the rectangle, in which the solution exists */
    int boundary_count;
    const tg_chart_boundary *boundaries;

    /* For the file alone: the modes that were studied, and maps of the rectangle on a square
     * lattice, with the first parameter fastest. */
    const tg_mode *modes;
    size_t side;
    const double *values[2];    /* of each parameter, along its side */
    double *stable;             /* 1 or 0; NaN where the solution does not exist */
    double *fastest;            /* the place of the mode that grows fastest; NaN where none grows */
    double *growth, *frequency; /* of that mode */
} tg_chart_details;

/* Sets the report's text, with memory from its arena. */
tg_status tg_chart_show(tg_chart_report *report, const tg_chart_details *details, tg_arena *arena,
                        tg_error *error);

tg_status tg_chart_write(const tg_chart_report *report, const tg_chart_details *details,
                         const char *path, tg_error *error);

#endif
