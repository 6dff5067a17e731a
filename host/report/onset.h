/* Presents the result of `onset` as a table, JSON and netCDF. */
#ifndef TG_REPORT_ONSET_H
#define TG_REPORT_ONSET_H

#include "base/arena.h"
#include "report/theory.h"

/* The outcome of one run. */
typedef struct {
    int mode; /* the place of the one that was seeded */
    double value, growth, omega;
} tg_onset_run;

/* What a mode's runs showed. */
typedef enum {
    TG_RUNS_NOT_MADE, /* in theory it is unstable from the start, or nothing is known */
    TG_RUNS_DECAY,    /* none grew */
    TG_RUNS_CROSS,    /* they gave a threshold */
    TG_RUNS_GROW,     /* some grew, but none that came before them decayed */
    TG_RUNS_BLOW_UP   /* some ran away too soon to be measured */
} tg_runs_outcome;

/* What is shown besides the public report. */
typedef struct {
    tg_coverage coverage;
    bool falling;                    /* the parameter goes from the high end to the low */
    int unstable_already;            /* modes, at the end from which it starts */
    bool theory_doubtful;            /* crossings may be missing */
    const tg_runs_outcome *outcomes; /* by mode */

    /* For the file alone. */
    const char **kinds; /* by mode: of an orbit's crossing in theory, or NULL */
    const tg_onset_run *runs;
    size_t run_count;
    tg_leading_roots leading;
} tg_onset_details;

/* Sets the report's text, with memory from its arena. */
tg_status tg_onset_show(tg_onset_report *report, const tg_onset_details *details, tg_arena *arena,
                        tg_error *error);

tg_status tg_onset_write(const tg_onset_report *report, const tg_onset_details *details,
                         const char *path, tg_error *error);

#endif
