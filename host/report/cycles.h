/* Presents the result of `cycles` as a table and JSON. */
#ifndef TG_REPORT_CYCLES_H
#define TG_REPORT_CYCLES_H

#include "base/arena.h"
#include "report/theory.h"

/* A Hopf point of the uniform mode. */
typedef struct {
    tg_crossing crossing;
    int branch; /* that starts or ends there, or -1 */
} tg_cycle_birth;

/* The steady state from which the cycles are born, along the range. */
typedef struct {
    int birth_count;
    tg_cycle_birth *births; /* by value */
    bool patterned;         /* other modes have Hopf points */
    bool doubtful;          /* some of the uniform mode's may be missing */
    bool always_unstable;   /* that mode is unstable in all the range */

    size_t count;
    const double *values;
    const double *densities; /* by value, by species */
    const double *stable;    /* in every mode, from this value to the next: 1, 0 or NaN */
} tg_cycle_origin;

/* What is shown besides the public report. */
typedef struct {
    tg_coverage coverage;
    tg_cycle_origin origin;
    tg_numbers asked; /* the values for `at`: rising, and each once */
} tg_cycles_details;

/* Sets the report's text, with memory from its arena. */
tg_status tg_cycles_show(tg_cycles_report *report, const tg_cycles_details *details,
                         tg_arena *arena, tg_error *error);

#endif
