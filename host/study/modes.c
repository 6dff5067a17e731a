/* `modes`: the solutions of a case, and the rightmost roots of each mode about one of them. */
#include "report/modes.h"

#include "base/error.h"
#include "expr/evaluate.h"
#include "grid/grid.h"
#include "study/analysis.h"
#include "study/report.h"
#include "study/states.h"
#include "theory/leading.h"
#include "theory/solution.h"
#include "theory/stability.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_ROOTS = 4, DISPERSION_RUN = 11 }; /* a thread takes a run of points */
_Static_assert(TG_DISPERSION_POINTS % DISPERSION_RUN == 0, "the runs are whole");

typedef struct {
    tg_analysis analysis;
    tg_modes_report *report;
    tg_modes_details details;
    tg_roots *roots; /* by mode; empty for one that repeats */
} study;

static bool find_roots(void *context, tg_solution *solution, int mode) {
    study *job = context;
    return tg_analysis_repeats(&job->analysis, mode) ||
           solution->kind->find_roots(solution, job->analysis.modes.modes[mode].mu, LEAST_ROOTS,
                                      true, &job->roots[mode]);
}

static tg_status list_modes(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    tg_modes_report *report = job->report;
    TG_TRY(tg_analysis_choose_modes(analysis, tg_analysis_bound(analysis, &analysis->solution),
                                    error));
    const size_t count = (size_t)analysis->modes.count;
    tg_mode_roots *modes = tg_arena_take(tg_report_arena(report), count, sizeof *modes);
    job->roots = tg_arena_take(&analysis->arena, count, sizeof *job->roots);
    if (!modes || !job->roots)
        return TG_NO_MEMORY(error);
    TG_TRY(tg_analysis_each(analysis, (int)count, find_roots, job, error));
    for (int m = 0; m < (int)count; m++) {
        const tg_roots *found = &job->roots[tg_analysis_first_alike(analysis, m)];
        tg_root *roots =
            tg_arena_take(tg_report_arena(report), (size_t)found->count, sizeof *roots);
        if (!roots)
            return TG_NO_MEMORY(error);
        modes[m] = (tg_mode_roots){tg_analysis_mode(analysis, &analysis->solution, m), 0,
                                   found->count, roots};
        for (int k = 0; found->values && k < found->count; k++) {
            roots[k] = (tg_root){creal(found->values[k]), cimag(found->values[k])};
            modes[m].unstable_roots +=
                tg_root_grows(&analysis->solution, found->values[k]) ? 1 + (roots[k].im > 0) : 0;
        }
        if (!found->confirmed)
            tg_doubts_add(&job->details.coverage.doubts,
                          "the roots of some modes could not be confirmed by a count");
    }
    report->modes = modes;
    report->mode_count = (int)count;
    return TG_OK;
}

static void find_fastest(study *job) {
    const tg_mode_roots *modes = job->report->modes;
    tg_modes_details *details = &job->details;
    for (int m = 0; m < job->report->mode_count; m++) {
        if (!modes[m].unstable_roots)
            continue;
        if (!details->growing_modes || modes[m].roots[0].re > modes[details->fastest].roots[0].re)
            details->fastest = m;
        details->growing_modes++;
    }
}

static tg_status list_conditions(study *job, tg_error *error) {
    const tg_case *model = job->analysis.model;
    tg_arena *arena = tg_report_arena(job->report);
    tg_condition *conditions =
        tg_arena_take(arena, (size_t)model->condition_count, sizeof *conditions);
    for (int k = 0; conditions && k < model->condition_count; k++) {
        const tg_parameter *given = &model->conditions[k];
        const double value =
            tg_expr_evaluate(given->quantity.expr, &(tg_scope){.parameters = model->values});
        conditions[k] = (tg_condition){tg_arena_string(arena, given->name, strlen(given->name)),
                                       fabs(value) > 0};
        if (!conditions[k].name)
            return TG_NO_MEMORY(error);
    }
    job->report->conditions = conditions;
    job->report->condition_count = model->condition_count;
    return conditions ? TG_OK : TG_NO_MEMORY(error);
}

static tg_status list_jacobians(study *job, tg_error *error) {
    const tg_solution *solution = &job->analysis.solution;
    if (!solution->kind->derivatives)
        return TG_FAIL(error, TG_INVALID, "--jacobians: the matrices of a %s are not constant",
                       solution->kind->noun);
    const size_t n = (size_t)solution->model->species_count;
    const int delays = solution->model->delay_count;
    double *matrix =
        tg_arena_take(&job->analysis.arena, (size_t)(delays + 2) * n * n, sizeof *matrix);
    if (!matrix)
        return TG_NO_MEMORY(error);
    job->details.jacobians = matrix;
    for (int delay = -1; delay < delays; delay++, matrix += n * n)
        solution->kind->derivatives(solution, delay, matrix);
    for (size_t s = 0; s < n; s++)
        matrix[s * n + s] = solution->diffusion[s];
    return TG_OK;
}

/* The points are evenly spaced in the wavenumber, up to that of the last mode. */
static bool find_dispersion(void *context, tg_solution *solution, int run) {
    study *job = context;
    const double highest = job->report->modes[job->report->mode_count - 1].mode.mu;
    tg_leaders last = {0};
    bool enough_memory = true;
    for (int k = run * DISPERSION_RUN; k < (run + 1) * DISPERSION_RUN && enough_memory; k++) {
        const double mu = highest * pow((double)k / (TG_DISPERSION_POINTS - 1), 2);
        double complex root = NAN;
        enough_memory = tg_leaders_move(&last, solution, mu, 0, &root);
        job->details.dispersion.mu[k] = mu;
        job->details.dispersion.growth[k] = creal(root);
        job->details.dispersion.frequency[k] = cimag(root);
    }
    tg_leaders_free(&last);
    return enough_memory;
}

static tg_status find_shapes(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    const size_t cells = (size_t)tg_case_cell_count(analysis->model),
                 count = (size_t)analysis->modes.count;
    double *shapes = tg_arena_take(&analysis->arena, count * cells, sizeof *shapes);
    if (!shapes)
        return TG_NO_MEMORY(error);
    for (size_t m = 0; m < count; m++)
        tg_grid_mode_shape(analysis->model, &analysis->modes.modes[m], shapes + m * cells);
    job->details.shapes = shapes;
    return TG_OK;
}

static tg_status perform(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    tg_modes_report *report = job->report;
    tg_coverage *coverage = &job->details.coverage;
    TG_TRY(list_modes(job, error));
    find_fastest(job);
    TG_TRY(tg_states_cover(analysis, tg_report_arena(report), coverage, error));
    report->state = coverage->census.state;
    report->steady_states = coverage->census.states;
    report->steady_state_count = coverage->census.count;
    tg_doubts_add(&coverage->doubts, coverage->census.doubt);
    report->complete = tg_coverage_is_complete(coverage);
    TG_TRY(list_conditions(job, error));
    if (analysis->options.jacobians)
        TG_TRY(list_jacobians(job, error));
    TG_TRY(tg_modes_show(job->report, &job->details, tg_report_arena(job->report), error));
    if (!analysis->options.output)
        return TG_OK;
    job->details.dispersion.count = job->report->mode_count > 1 ? TG_DISPERSION_POINTS : 0;
    TG_TRY(tg_analysis_each(analysis, job->details.dispersion.count / DISPERSION_RUN,
                            find_dispersion, job, error));
    if (analysis->model->habitat.cells)
        TG_TRY(find_shapes(job, error));
    return tg_modes_write(job->report, &job->details, analysis->options.output, error);
}

tg_status tg_modes(const tg_case *model, const tg_study_options *options, tg_modes_report **report,
                   tg_error *error) {
    study job = {.report = tg_report_create(sizeof *job.report)};
    tg_status status = tg_analysis_begin(&job.analysis, model, NULL, 0, options, error);
    if (status == TG_OK)
        status = job.report ? perform(&job, error) : TG_NO_MEMORY(error);
    for (int m = 0; job.roots && m < job.analysis.modes.count; m++)
        free(job.roots[m].values);
    tg_analysis_free(&job.analysis);
    *report = tg_report_deliver(job.report, status);
    return status;
}
