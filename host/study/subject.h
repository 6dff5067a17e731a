/* What a theory command studies: a steady state, or the periodic orbit of a forced case.
 *
 * The commands are written once, against the table below. A *root* is an exponent at which a small
 * disturbance grows; about an orbit it is a Floquet exponent. A mode is known by its place in the
 * analysis's list. Any operation may move the varied case. */
#ifndef TG_STUDY_SUBJECT_H
#define TG_STUDY_SUBJECT_H

#include "report/chart.h"
#include "report/hopf.h"
#include "report/modes.h"
#include "study/analysis.h"
#include "study/growth.h"
#include "theory/crossings.h"

struct tg_subject {
    /* ---- Every command ---- */

    /* Refuses the case as it was given, so that the message shows the user's own text. */
    tg_status (*check)(const tg_analysis *analysis, tg_error *error);

    /* Finds the solutions at `start`, which it may move, and picks one. With one varied parameter
     * it follows that one, and sets `exists`. */
    tg_status (*begin)(tg_analysis *analysis, tg_error *error);

    /* Called whatever the outcome of beginning, and without it. */
    void (*free)(tg_analysis *analysis);

    /* The eigenvalue beyond which no mode is unstable: at `start`, or with one varied parameter
     * wherever the solution exists. It is for the domain's lengths at `start`. */
    tg_status (*bound_mu)(tg_analysis *analysis, double *bound, tg_error *error);

    /* Fills in the census and the ends of a coverage, once the modes are chosen. The census lives
     * in the arena. */
    tg_status (*cover)(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                       tg_error *error);

    /* ---- At `start` ---- */

    /* Sets all but `mode` in each mode's entry, with memory from the arena. */
    tg_status (*find_roots)(tg_analysis *analysis, tg_arena *arena, tg_mode_roots *modes,
                            tg_doubts *doubts, tg_error *error);

    /* Sets the rightmost root at each of the given values of mu. */
    tg_status (*find_dispersion)(tg_analysis *analysis, tg_dispersion *dispersion, tg_error *error);

    /* The matrices, as report/jacobians.h lays them out. `check` refuses the request for them if
     * this is NULL. */
    tg_status (*find_jacobians)(tg_analysis *analysis, double *matrices, tg_error *error);

    /* ---- Along one parameter ---- */

    /* By mode, into zeroed entries whose lists the caller frees whatever the outcome. With
     * `on_grid` each mode has its eigenvalue on the case's grid. */
    tg_status (*find_crossings)(tg_analysis *analysis, bool on_grid, tg_root_crossings *found,
                                tg_error *error);

    /* Completes a crossing, whose value, frequency and direction are set and whose figures are NaN.
     * It is one of those that were last found. Memory comes from the arena.
     */
    tg_status (*describe_crossing)(tg_analysis *analysis, int mode, const tg_root_crossing *found,
                                   tg_arena *arena, tg_crossing *crossing, tg_error *error);

    /* A mode's rightmost root at a value. It sets `found` only if that clearly grows. */
    tg_status (*find_growing)(tg_analysis *analysis, int mode, double value,
                              tg_growing_mode *growing, tg_error *error);

    /* Sets the rightmost roots of the given modes at the given values, without neutral ones. */
    tg_status (*find_leading)(tg_analysis *analysis, bool on_grid, tg_leading_roots *leading,
                              tg_error *error);

    /* For a solution that is stable in all the range: whether the parameter is a delay, and no
     * value of it makes a root cross. NULL if that cannot be shown. */
    tg_status (*holds_for_all_delays)(tg_analysis *analysis, bool *holds, tg_error *error);

    /* Finds the solution at a value, and leaves the varied case there. It gives the size of the
     * reactions' rates, in 1/time. At an end of the solution it may move the value a little inward.
     */
    tg_status (*prepare_trial)(tg_analysis *analysis, double *value, double *rate_scale,
                               tg_error *error);

    /* Disturbs the solution that was last prepared, and gives the rate as tg_growth_follow does.
     * Its frequency is NaN if it is only rough. The trial's case stands at the same value. */
    tg_status (*measure)(tg_analysis *analysis, const tg_growth_trial *trial, double complex *rate,
                         tg_error *error);

    /* ---- In a plane of two parameters ---- */

    /* Chooses the modes. It sets the report's curves and points, and in the details the coverage,
     * the boundaries and the four maps, which have room for the nodes of theory/plane.h. */
    tg_status (*chart)(tg_analysis *analysis, tg_chart_report *report, tg_chart_details *details,
                       tg_error *error);
};

/* Checks the request, and sets everything in the analysis but `modes` and `complete`. Free it
 * whatever the outcome. `options` may be NULL. */
tg_status tg_subject_begin(tg_analysis *analysis, const tg_subject *subject, const tg_case *model,
                           const tg_variation *variations, int count,
                           const tg_study_options *options, tg_error *error);
void tg_subject_free(tg_analysis *analysis);

/* Sets `modes` and `complete`, unless two parameters are varied. */
tg_status tg_subject_choose_modes(tg_analysis *analysis, tg_error *error);

/* Fills in what every theory command reports of its solution and its modes, once those are chosen.
 * It keeps the doubts that are there, and returns the case to `start`. */
tg_status tg_subject_cover(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                           tg_error *error);

/* Sets the whole of a crossing, through the subject's `describe_crossing`. */
tg_status tg_subject_describe_crossing(tg_analysis *analysis, int mode,
                                       const tg_root_crossing *found, tg_arena *arena,
                                       tg_crossing *crossing, tg_error *error);

/* The rightmost root of the first modes wherever the solution exists, for a file. */
tg_status tg_subject_find_leading(tg_analysis *analysis, bool on_grid, tg_leading_roots *leading,
                                  tg_error *error);

#endif
