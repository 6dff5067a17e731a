#include "study/analysis.h"

#include "base/error.h"

#include <math.h>
#include <omp.h>

enum { LEAST_MODES = 8 };

tg_status tg_analysis_check_start(const tg_analysis *analysis, tg_status status, int count,
                                  const char *noun, tg_error *error) {
    const tg_varied *varied = &analysis->varied;
    const tg_study_options *options = &analysis->options;
    for (int k = 0; k < varied->count && status == TG_INVALID && error; k++) {
        if (analysis->start[k] != varied->controls[k].own)
            tg_error_set(error, status,
                         "%s\n--vary starts at %s = %.10g; choose another start with --set",
                         error->message, varied->controls[k].name, analysis->start[k]);
    }
    TG_TRY(status);
    if (options->state_given && (options->state < 0 || options->state >= count))
        return TG_FAIL(
            error, TG_INVALID,
            "--state %d: the list has %d %s%s, and is numbered from 0; `tardigrid modes` shows it",
            options->state, count, noun, count == 1 ? "" : "s");
    return TG_OK;
}

tg_status tg_analysis_refuse_rough(const char *noun, tg_error *error) {
    return TG_FAIL(error, TG_INVALID,
                   "the reactions have no derivatives at the %s, so the theory cannot tell "
                   "whether it is stable; choose another with --state or in the section 'steady'",
                   noun);
}

double tg_analysis_bound(const tg_analysis *analysis, tg_solution *solution) {
    double stretch = 0;
    for (int axis = 0; axis < analysis->model->dimensions; axis++)
        stretch =
            fmax(stretch, analysis->eigenvalue_scale[axis] / solution->eigenvalue_scale[axis]);
    return stretch > 0 ? stretch * solution->kind->bound_mu(solution) : 0;
}

tg_status tg_analysis_choose_modes(tg_analysis *analysis, double bound, tg_error *error) {
    const int asked = analysis->options.modes;
    TG_TRY(tg_varied_set(&analysis->varied, analysis->start, error));
    TG_TRY(tg_grid_modes_list(analysis->model, bound, asked ? asked : LEAST_MODES,
                              asked ? asked : TG_MOST_MODES_STUDIED, &analysis->arena,
                              &analysis->modes, error));
    analysis->complete = analysis->modes.next > bound;
    return TG_OK;
}

tg_grid_modes tg_analysis_modes_below(const tg_analysis *analysis, double bound, tg_arena *arena) {
    tg_grid_modes list = analysis->modes;
    /* An irregular habitat's modes cost too much to find again for each solution. */
    if (!analysis->model->habitat.cells &&
        tg_grid_modes_list(analysis->model, bound, 1, TG_MOST_MODES_STUDIED, arena, &list, NULL) !=
            TG_OK)
        list = (tg_grid_modes){0};
    return list;
}

tg_mode tg_analysis_mode_at(const tg_analysis *analysis, const double eigenvalue_scale[3],
                            int mode) {
    const tg_grid_mode *own = &analysis->modes.modes[mode];
    return (tg_mode){analysis->modes.rank,
                     {own->index[0], own->index[1], own->index[2]},
                     tg_grid_mode_mu(own, eigenvalue_scale, false),
                     tg_grid_mode_mu(own, eigenvalue_scale, true)};
}

tg_mode tg_analysis_mode(const tg_analysis *analysis, const tg_solution *solution, int mode) {
    return tg_analysis_mode_at(analysis, solution->eigenvalue_scale, mode);
}

double tg_analysis_focus(const tg_analysis *analysis) {
    return analysis->branch.problem ? analysis->branch.start : analysis->start[0];
}

double tg_analysis_span(const tg_analysis *analysis, double value) {
    return tg_continuation_span(analysis->exists.high - analysis->exists.low,
                                tg_analysis_focus(analysis), value);
}

bool tg_analysis_repeats(const tg_analysis *analysis, int mode) {
    const tg_grid_mode *modes = analysis->modes.modes;
    if (mode == 0 || fabs(modes[mode].mu - modes[mode - 1].mu) > 1e-13 * modes[mode].mu)
        return false;
    for (int k = 0; k < 3 * analysis->varied.count; k++) {
        if (tg_varied_moves(&analysis->varied, k / 3, analysis->model->axes[k % 3].length.expr))
            return false;
    }
    return true;
}

int tg_analysis_first_alike(const tg_analysis *analysis, int mode) {
    while (tg_analysis_repeats(analysis, mode))
        mode--;
    return mode;
}

const double *tg_analysis_summarise(const tg_analysis *analysis, const double *state,
                                    tg_arena *arena) {
    double *densities =
        tg_arena_take(arena, (size_t)analysis->model->species_count, sizeof *densities);
    if (densities)
        analysis->problem.kind->summarise(&analysis->problem, state, densities);
    return densities;
}

tg_root tg_root_of(double complex z) {
    return (tg_root){creal(z) + 0.0, cimag(z) + 0.0}; /* adding 0 turns -0 into 0 */
}

double tg_state_distance(const double *a, const double *b, int count) {
    double distance = 0;
    for (int s = 0; s < count; s++)
        distance += fabs(a[s] - b[s]) / (fabs(a[s]) + fabs(b[s]) + DBL_MIN);
    return distance;
}

tg_status tg_analysis_progress(const tg_analysis *analysis, double done, tg_error *error) {
    const tg_study_options *options = &analysis->options;
    const tg_interval stage = analysis->stage;
    return !options->progress ||
                   options->progress(options->context, stage.low + done * (stage.high - stage.low))
               ? TG_OK
               : TG_FAIL(error, TG_STOPPED, "stopped");
}

bool tg_analysis_goes_on(void *analysis, double done) {
    return tg_analysis_progress(analysis, done, NULL) == TG_OK;
}

int tg_analysis_threads(const tg_analysis *analysis, int count) {
    const int asked = analysis->options.device.threads,
              most = asked > 0 ? asked : omp_get_max_threads();
    return count < 2 ? 1 : count < most ? count : most;
}

typedef struct {
    const tg_analysis *analysis;
    tg_error *error;
    int count;
    _Atomic int status, done;
    double shown; /* the share of the work that was last reported */
} team;

/* Only the first thread calls this. `part` is how far it is with its present item. */
static void report_progress(void *context, double part) {
    team *all = context;
    all->shown = fmax(all->shown, (all->done + part) / all->count);
    if (all->status == TG_OK &&
        tg_analysis_progress(all->analysis, fmin(all->shown, 1), all->error) != TG_OK)
        all->status = TG_STOPPED;
}

tg_status tg_analysis_each(tg_analysis *analysis, int count, tg_analysis_work work, void *context,
                           tg_error *error) {
    team all = {.analysis = analysis, .error = error, .count = count, .status = TG_OK};
#pragma omp parallel num_threads(tg_analysis_threads(analysis, count))
    {
        const bool reports = omp_get_thread_num() == 0;
        tg_arena arena = {0};
        tg_solution solution = {0};
        if (analysis->problem.kind && !tg_solution_create(&solution, &analysis->problem, &arena))
            all.status = TG_FAILED;
        else if (analysis->problem.kind)
            tg_solution_load(&solution, analysis->solution.numbers);
        solution.listener = (tg_listener){reports ? report_progress : NULL, &all};
#pragma omp for schedule(dynamic)
        for (int item = 0; item < count; item++) {
            if (all.status == TG_OK && !work(context, &solution, item))
                all.status = TG_FAILED;
            all.done++;
            if (reports)
                report_progress(&all, 0);
        }
        tg_arena_free(&arena);
    }
    return all.status == TG_FAILED ? TG_NO_MEMORY(error) : (tg_status)all.status;
}
