/* An orbit over a rectangle of two parameters: what all parts of its chart share. A *place* in the
 * rectangle is a share of each range, from 0 to 1. */
#ifndef TG_THEORY_ORBITS_CHART_SHEET_H
#define TG_THEORY_ORBITS_CHART_SHEET_H

#include "theory/orbits/floquet/spectra.h"
#include "theory/orbits/paths/path.h"

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    const tg_variation *ranges;
    tg_orbit_equations *first;   /* with which the orbit was found */
    tg_orbit_equations *workers; /* one for each thread, each with a varied case of its own */
    int worker_count;
    tg_progress progress; /* may be NULL */
    void *context;

    /* Those that are studied, no two alike; none while the orbit is only being followed. */
    const tg_grid_mode *modes;
    int mode_count;

    tg_interval stage;            /* the part of the progress bar that the present work fills */
    TG_LIST(const char *) doubts; /* why the chart may be wrong or lack something, as clauses */
} tg_sheet;

void tg_sheet_values(const tg_sheet *sheet, const double place[2], double values[2]);
double tg_sheet_share(const tg_sheet *sheet, int axis, double value);
void tg_sheet_place(const tg_sheet *sheet, const tg_orbit *orbit, double place[2]);

/* Adds a doubt, unless it is NULL or is there already. Many threads may call it. */
void tg_sheet_doubt(tg_sheet *sheet, const char *doubt);

/* One thread's view of the sheet. Its work sets `equations->out_of_memory` if memory runs out. */
typedef struct {
    tg_sheet *sheet;
    tg_orbit_equations *equations;
} tg_worker;

/* Calls `work` for each of `count` items, on many threads. Each call fills half of what is left of
 * the stage. */
typedef tg_status (*tg_sheet_work)(void *context, const tg_worker *worker, size_t item,
                                   tg_error *error);
tg_status tg_sheet_each(tg_sheet *sheet, size_t count, tg_sheet_work work, void *context,
                        tg_error *error);

/* A copy of an orbit, or of NULL. */
tg_orbit *tg_worker_copy(const tg_worker *worker, const tg_orbit *orbit);

/* The largest difference between the states of two orbits, as a share of the species' peak. Below
 * TG_SAME_ORBIT they may be one. */
#define TG_SAME_ORBIT 1e-4
double tg_worker_difference(const tg_worker *worker, const tg_orbit *a, const tg_orbit *b);

/* Carries an orbit in a straight line to a place nearby. The caller frees the result, which is NULL
 * if it does not arrive. */
tg_orbit *tg_worker_carry(const tg_worker *worker, const tg_orbit *orbit, const double place[2]);

/* Follows an orbit along a parameter, over a span of shares. The path is zeroed, but perhaps for
 * its `range`. Free it whatever the outcome. */
tg_status tg_worker_follow(const tg_worker *worker, const tg_orbit *orbit, int axis,
                           tg_interval span, tg_orbit_path *path, tg_error *error);

/* The multipliers of `count` modes from `first` on, as tg_spectra_find gives them. False if there
 * are none to be had. Free them whatever the outcome. */
bool tg_worker_spectra(const tg_worker *worker, const tg_orbit *orbit, int first, int count,
                       tg_multipliers *spectra);

#endif
