#include "study/steady/subject.h"

#include "base/error.h"
#include "study/steady/chart.h"
#include "study/steady/crossing_figures.h"
#include "study/steady/crossings.h"
#include "study/steady/leading_roots.h"
#include "study/steady/roots.h"
#include "study/steady/runs.h"
#include "study/steady/states.h"
#include "theory/focus.h"
#include "theory/kinds.h"

#include <math.h>

static tg_status check(const tg_analysis *analysis, tg_error *error) {
    const tg_solution_kind *kind;
    TG_TRY(tg_solution_kind_choose(analysis->given, &analysis->options, &kind, error));
    tg_stability_problem trial;
    const tg_status status = tg_stability_problem_create(&trial, kind, analysis->given, error);
    tg_stability_problem_free(&trial);
    return status;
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
    if (!tg_solution_create(solution, problem, &analysis->arena) ||
        !tg_solution_create(&analysis->work, problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    TG_TRY(tg_varied_set(varied, analysis->start, error));
    const tg_status status =
        kind->choose_state(problem, options->state_given ? options->state : -1, &analysis->arena,
                           &analysis->states, solution->state, error);
    TG_TRY(tg_analysis_check_start(analysis, status, analysis->states.count, kind->noun, error));
    if (!tg_solution_set(solution, problem, solution->state))
        return tg_analysis_refuse_rough(kind->noun, error);
    return varied->count == 0 ||
                   tg_continuation_create(&analysis->walk, varied, problem, solution->state)
               ? TG_OK
               : TG_NO_MEMORY(error);
}

/* Whether the state exists a little way from `start`, on at least one side, along a parameter. In a
 * vast range it may end even sooner, but has then changed on the way. */
static bool can_leave(tg_analysis *analysis, int parameter) {
    const tg_variation *range = &analysis->variations[parameter];
    const double *state = analysis->solution.state;
    for (int side = -1; side <= 1; side += 2) {
        double to[] = {analysis->start[0], analysis->start[1]};
        to[parameter] +=
            side * 1e-6 * tg_continuation_span(range->high - range->low, to[parameter], 0);
        if (to[parameter] <= range->low || to[parameter] >= range->high ||
            tg_continuation_walk(&analysis->walk, analysis->start, to, state, 1e6, 1e-10, NULL) !=
                TG_OK)
            continue;
        const double *last = tg_continuation_last(&analysis->walk);
        if (last[0] == 1 ||
            (tg_continuation_node_count(&analysis->walk) > 3 &&
             tg_state_distance(last + 1, state, analysis->problem.state_size) > 0.01))
            return true;
    }
    return false;
}

/* A state may exist only at the case's own values, as where a total is conserved because a leak is
 * 0. The start then moves a little into the range. */
static tg_status find_start(tg_analysis *analysis, const tg_solution_kind *kind, tg_error *error) {
    const int count = analysis->varied.count;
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

static tg_status begin(tg_analysis *analysis, tg_error *error) {
    const tg_solution_kind *kind;
    TG_TRY(tg_solution_kind_choose(analysis->given, &analysis->options, &kind, error));
    TG_TRY(find_start(analysis, kind, error));
    if (analysis->varied.count != 1)
        return TG_OK;
    /* A range that makes the case invalid is refused before any work is done. */
    const tg_variation *range = analysis->variations;
    TG_TRY(tg_varied_set(&analysis->varied, &range->low, error));
    TG_TRY(tg_varied_set(&analysis->varied, &range->high, error));
    tg_branch *branch = &analysis->branch;
    *branch = (tg_branch){
        .varied = &analysis->varied, .problem = &analysis->problem, .walk = &analysis->walk};
    TG_TRY(tg_focus_follow(branch, range->low, range->high, analysis->start[0],
                           analysis->solution.state, error));
    analysis->exists = (tg_interval){branch->low, branch->high};
    return TG_OK;
}

static void release(tg_analysis *analysis) {
    tg_branch_free(&analysis->branch);
    tg_continuation_free(&analysis->walk);
    tg_stability_problem_free(&analysis->problem);
}

static tg_status bound_mu(tg_analysis *analysis, double *bound, tg_error *error) {
    (void)error;
    const tg_branch *branch = &analysis->branch;
    const bool followed = analysis->varied.count == 1;
    *bound = followed ? 0 : tg_analysis_bound(analysis, &analysis->solution);
    for (size_t k = 0; followed && k < tg_branch_mesh_size(branch); k++) {
        tg_branch_at(branch, tg_branch_mesh_value(branch, k), &analysis->work);
        *bound = fmax(*bound, 1.1 * tg_analysis_bound(analysis, &analysis->work));
    }
    return TG_OK;
}

const tg_subject tg_steady_subject = {
    .check = check,
    .begin = begin,
    .free = release,
    .bound_mu = bound_mu,
    .cover = tg_states_cover,
    .find_roots = tg_steady_find_roots,
    .find_dispersion = tg_steady_find_dispersion,
    .find_jacobians = tg_steady_find_jacobians,
    .find_crossings = tg_steady_find_crossings,
    .describe_crossing = tg_steady_describe_crossing,
    .find_growing = tg_steady_find_growing,
    .find_leading = tg_steady_find_leading,
    .holds_for_all_delays = tg_steady_holds_for_all_delays,
    .prepare_trial = tg_steady_prepare_trial,
    .measure = tg_steady_measure,
    .chart = tg_steady_chart,
};
