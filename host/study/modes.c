/* `modes`: the solutions of a case, and the rightmost roots of each mode about one of them. */
#include "report/modes.h"

#include "base/error.h"
#include "expr/evaluate.h"
#include "grid/grid.h"
#include "study/report.h"
#include "study/subjects.h"

#include <math.h>
#include <string.h>

typedef struct {
    tg_analysis analysis;
    tg_modes_report *report;
    tg_modes_details details;
} study;

static tg_status list_modes(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    tg_arena *arena = tg_report_arena(job->report);
    TG_TRY(tg_subject_choose_modes(analysis, error));
    tg_mode_roots *modes = tg_arena_take(arena, (size_t)analysis->modes.count, sizeof *modes);
    if (!modes)
        return TG_NO_MEMORY(error);
    for (int m = 0; m < analysis->modes.count; m++)
        modes[m].mode = tg_analysis_mode_at(analysis, analysis->eigenvalue_scale, m);
    job->report->modes = modes;
    job->report->mode_count = analysis->modes.count;
    return analysis->subject->find_roots(analysis, arena, modes, &job->details.coverage.doubts,
                                         error);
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
    tg_analysis *analysis = &job->analysis;
    const size_t n = (size_t)analysis->model->species_count,
                 count = (size_t)analysis->model->delay_count + 2;
    double *matrices = tg_arena_take(&analysis->arena, count * n * n, sizeof *matrices);
    job->details.jacobians = matrices;
    return matrices ? analysis->subject->find_jacobians(analysis, matrices, error)
                    : TG_NO_MEMORY(error);
}

/* The points are evenly spaced in the wavenumber, up to that of the last mode. */
static tg_status find_dispersion(study *job, tg_error *error) {
    tg_dispersion *dispersion = &job->details.dispersion;
    const double highest = job->report->modes[job->report->mode_count - 1].mode.mu;
    dispersion->count = TG_DISPERSION_POINTS;
    for (int k = 0; k < TG_DISPERSION_POINTS; k++)
        dispersion->mu[k] = highest * pow((double)k / (TG_DISPERSION_POINTS - 1), 2);
    return job->analysis.subject->find_dispersion(&job->analysis, dispersion, error);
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
    TG_TRY(tg_subject_cover(analysis, tg_report_arena(report), coverage, error));
    report->solution = coverage->census.solution;
    report->period = coverage->census.period;
    report->orbit = coverage->census.orbit;
    report->low = coverage->census.low;
    report->high = coverage->census.high;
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
    if (report->mode_count > 1)
        TG_TRY(find_dispersion(job, error));
    if (analysis->model->habitat.cells)
        TG_TRY(find_shapes(job, error));
    return tg_modes_write(job->report, &job->details, analysis->options.output, error);
}

tg_status tg_modes(const tg_case *model, const tg_study_options *options, tg_modes_report **report,
                   tg_error *error) {
    study job = {.report = tg_report_create(sizeof *job.report)};
    tg_status status = tg_subject_begin(&job.analysis, tg_subject_of(model, options), model, NULL,
                                        0, options, error);
    if (status == TG_OK)
        status = job.report ? perform(&job, error) : TG_NO_MEMORY(error);
    tg_subject_free(&job.analysis);
    *report = tg_report_deliver(job.report, status);
    return status;
}
