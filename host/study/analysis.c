#include "study/analysis.h"

#include "base/error.h"
#include "io/dataset.h"
#include "io/dataset_file.h"
#include "reader/variations.h"
#include "theory/kinds.h"

#include <math.h>
#include <omp.h>

enum { LEAST_MODES = 8 };

static tg_status check_request(const tg_analysis *analysis, const tg_solution_kind *kind, int count,
                               tg_error *error) {
    const tg_case *model = analysis->given;
    if (analysis->options.modes < 0 || analysis->options.modes > TG_MOST_MODES_STUDIED)
        return TG_FAIL(error, TG_INVALID, "--modes may be %d at most", TG_MOST_MODES_STUDIED);
    for (const tg_variation *each = analysis->variations; count-- > 0; each++) {
        if (each->values || each->count || !(each->low < each->high) ||
            !isfinite(each->high - each->low))
            return TG_FAIL(error, TG_INVALID,
                           "--vary needs a range here: %s=LO:HI, with LO below HI", each->name);
    }
    /* A trial on the given case, so that a refusal shows the user's own text and not the copy's. */
    tg_stability_problem trial;
    const tg_status status = tg_stability_problem_create(&trial, kind, model, error);
    tg_stability_problem_free(&trial);
    return status == TG_OK && analysis->options.output
               ? tg_dataset_check_free(analysis->options.output, model, error)
               : status;
}

/* Refuses a parameter that would change the modes, or the size of the linear equations. */
static tg_status check_variation(const tg_analysis *analysis, int parameter, tg_error *error) {
    const tg_varied *varied = &analysis->varied;
    const tg_case *model = analysis->model;
    const char *name = analysis->variations[parameter].name;
    bool lengths = false, cells = false, shapes = false;
    for (int axis = 0; axis < 3; axis++) {
        lengths |= tg_varied_moves(varied, parameter, model->axes[axis].length.expr);
        cells |= tg_varied_moves(varied, parameter, model->axes[axis].cells.expr);
    }
    for (int d = 0; d < model->delay_count; d++)
        shapes |= tg_varied_moves(varied, parameter, model->delays[d].shape.expr);
    if (model->habitat.cells &&
        (lengths || tg_varied_moves(varied, parameter, model->habitat.inside.expr)))
        return TG_FAIL(error, TG_INVALID,
                       "--vary: the habitat's shape depends on '%s', so its modes cannot "
                       "be followed; give it with --set",
                       name);
    if (cells || shapes)
        return TG_FAIL(error, TG_INVALID,
                       "--vary: %s depends on '%s', but must stay fixed here; give it with --set",
                       cells ? "the number of cells" : "a gamma law's shape", name);
    return TG_OK;
}

/* Sets the problem, and its states and solution at `start`. */
static tg_status find_solution(tg_analysis *analysis, const tg_solution_kind *kind,
                               tg_error *error) {
    tg_varied *varied = &analysis->varied;
    tg_stability_problem *problem = &analysis->problem;
    tg_solution *solution = &analysis->solution;
    const tg_study_options *options = &analysis->options;
    TG_TRY(
        tg_varied_set(varied, (double[]){varied->controls[0].own, varied->controls[1].own}, error));
    TG_TRY(tg_stability_problem_create(problem, kind, varied->model, error));
    if (!tg_solution_create(solution, problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    TG_TRY(tg_varied_set(varied, analysis->start, error));
    const tg_status status =
        kind->choose_state(problem, options->state_given ? options->state : -1, &analysis->arena,
                           &analysis->states, solution->state, error);
    for (int k = 0; k < varied->count && status == TG_INVALID && error; k++) {
        if (analysis->start[k] != varied->controls[k].own)
            tg_error_set(error, status,
                         "%s\n--vary starts at %s = %.10g; choose another start with --set",
                         error->message, varied->controls[k].name, analysis->start[k]);
    }
    TG_TRY(status);
    const int count = analysis->states.count;
    if (options->state_given && (options->state < 0 || options->state >= count))
        return TG_FAIL(
            error, TG_INVALID,
            "--state %d: the list has %d %s%s, and is numbered from 0; `tardigrid modes` shows it",
            options->state, count, kind->noun, count == 1 ? "" : "s");
    if (!tg_solution_set(solution, problem, solution->state))
        return TG_FAIL(error, TG_INVALID,
                       "the reactions have no derivatives at the %s, so the theory cannot tell "
                       "whether it is stable; "
                       "choose another with --state or in the section 'steady'",
                       kind->noun);
    return varied->count == 0 ||
                   tg_continuation_create(&analysis->walk, varied, problem, solution->state)
               ? TG_OK
               : TG_NO_MEMORY(error);
}

/* Whether the state exists a little way from `start`, on at least one side, along a parameter. */
static bool can_leave(tg_analysis *analysis, int parameter) {
    const tg_variation *range = &analysis->variations[parameter];
    for (int side = -1; side <= 1; side += 2) {
        double to[] = {analysis->start[0], analysis->start[1]};
        to[parameter] +=
            side * 1e-6 * tg_continuation_span(range->high - range->low, to[parameter], 0);
        if (to[parameter] > range->low && to[parameter] < range->high &&
            tg_continuation_walk(&analysis->walk, analysis->start, to, analysis->solution.state,
                                 1e6, 1e-10, NULL) == TG_OK &&
            tg_continuation_last(&analysis->walk)[0] == 1)
            return true;
    }
    return false;
}

/* A state may exist only at the case's own values, as where a total is conserved because a leak is
 * 0. The start then moves a little into the range. */
static tg_status find_start(tg_analysis *analysis, const tg_solution_kind *kind, tg_error *error) {
    const int count = analysis->varied.count;
    /* A history that holds `steady` keeps the values that it has at the case's own parameters. */
    analysis->varied.model->uses_steady = false;
    for (int k = 0; k < count; k++) {
        const tg_variation *range = &analysis->variations[k];
        analysis->start[k] = fmin(fmax(analysis->varied.controls[k].own, range->low), range->high);
        TG_TRY(check_variation(analysis, k, error));
    }
    TG_TRY(find_solution(analysis, kind, error));
    int stuck = 0;
    while (stuck < count && stuck < 2 &&
           (analysis->options.state_given || can_leave(analysis, stuck)))
        stuck++;
    if (stuck == count || stuck == 2)
        return TG_OK;
    const tg_variation *range = &analysis->variations[stuck];
    const double own = analysis->start[stuck],
                 step = tg_continuation_span(range->high - range->low, own, 0) / 100;
    tg_status status = TG_INVALID;
    for (int side = 1; side >= -1 && status == TG_INVALID; side -= 2) {
        analysis->start[stuck] = own + side * step;
        if (analysis->start[stuck] < range->low || analysis->start[stuck] > range->high)
            continue;
        tg_continuation_free(&analysis->walk);
        tg_stability_problem_free(&analysis->problem);
        status = find_solution(analysis, kind, error);
    }
    return status;
}

tg_status tg_analysis_begin(tg_analysis *analysis, const tg_case *model,
                            const tg_variation *variations, int count,
                            const tg_study_options *options, tg_error *error) {
    *analysis = (tg_analysis){.given = model, .variations = variations, .stage = {0, 1}};
    if (options)
        analysis->options = *options;
    const tg_solution_kind *kind;
    TG_TRY(tg_solution_kind_choose(model, &analysis->options, &kind, error));
    TG_TRY(check_request(analysis, kind, count, error));
    TG_TRY(tg_varied_create(&analysis->varied, model, variations, count, error));
    analysis->model = analysis->varied.model;
    TG_TRY(find_start(analysis, kind, error));
    if (count != 1)
        return TG_OK;
    /* A range that makes the case invalid is refused before any work is done. */
    TG_TRY(tg_varied_set(&analysis->varied, &variations->low, error));
    TG_TRY(tg_varied_set(&analysis->varied, &variations->high, error));
    analysis->branch = (tg_branch){
        .varied = &analysis->varied, .problem = &analysis->problem, .walk = &analysis->walk};
    return tg_branch_follow(&analysis->branch, variations->low, variations->high,
                            analysis->start[0], analysis->solution.state, error);
}

void tg_analysis_free(tg_analysis *analysis) {
    tg_branch_free(&analysis->branch);
    tg_continuation_free(&analysis->walk);
    tg_stability_problem_free(&analysis->problem);
    tg_varied_free(&analysis->varied);
    tg_arena_free(&analysis->arena);
}

double tg_analysis_bound(const tg_analysis *analysis, tg_solution *solution) {
    double stretch = 0;
    for (int axis = 0; axis < analysis->model->dimensions; axis++)
        stretch = fmax(stretch, analysis->solution.eigenvalue_scale[axis] /
                                    solution->eigenvalue_scale[axis]);
    return stretch > 0 ? stretch * solution->kind->bound_mu(solution) : 0;
}

tg_status tg_analysis_choose_modes(tg_analysis *analysis, double bound, tg_error *error) {
    const int asked = analysis->options.modes;
    TG_TRY(tg_varied_set(&analysis->varied, analysis->start, error));
    TG_TRY(analysis->problem.kind->list_modes(analysis->model, bound, asked ? asked : LEAST_MODES,
                                              asked ? asked : TG_MOST_MODES_STUDIED,
                                              &analysis->arena, &analysis->modes, error));
    analysis->complete = analysis->modes.next > bound;
    return TG_OK;
}

tg_status tg_analysis_choose_branch_modes(tg_analysis *analysis, tg_error *error) {
    tg_solution solution;
    if (!tg_solution_create(&solution, &analysis->problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    double bound = 0;
    for (size_t k = 0; k < tg_branch_mesh_size(&analysis->branch); k++) {
        tg_branch_at(&analysis->branch, tg_branch_mesh_value(&analysis->branch, k), &solution);
        bound = fmax(bound, 1.1 * tg_analysis_bound(analysis, &solution));
    }
    return tg_analysis_choose_modes(analysis, bound, error);
}

tg_mode tg_analysis_mode(const tg_analysis *analysis, const tg_solution *solution, int mode) {
    const tg_grid_mode *own = &analysis->modes.modes[mode];
    return (tg_mode){analysis->modes.rank,
                     {own->index[0], own->index[1], own->index[2]},
                     tg_solution_mu(solution, own, false),
                     tg_solution_mu(solution, own, true)};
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

tg_status tg_analysis_progress(const tg_analysis *analysis, double done, tg_error *error) {
    const tg_study_options *options = &analysis->options;
    const tg_interval stage = analysis->stage;
    return !options->progress ||
                   options->progress(options->context, stage.low + done * (stage.high - stage.low))
               ? TG_OK
               : TG_FAIL(error, TG_STOPPED, "stopped");
}

static int threads_for(const tg_analysis *analysis, int count) {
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
#pragma omp parallel num_threads(threads_for(analysis, count))
    {
        const bool reports = omp_get_thread_num() == 0;
        tg_arena arena = {0};
        tg_solution solution;
        if (tg_solution_create(&solution, &analysis->problem, &arena))
            tg_solution_load(&solution, analysis->solution.numbers);
        else
            all.status = TG_FAILED;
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
