#include "study/steady/states.h"

#include "base/error.h"
#include "theory/stability.h"

#include <math.h>
#include <string.h>

typedef struct {
    tg_analysis *analysis;
    tg_solution solution; /* work space */
    bool cut_off;         /* a state was called stable although not all its modes could be tried */
} judge;

/* Roots that stay at zero because the state lies on a line of others do not count. */
static tg_stability judge_mode(tg_solution *solution, double mu, bool on_line) {
    const int undamped = tg_count_undamped(solution, mu);
    if (undamped == 0 || (on_line && undamped == solution->kind->count_neutral(solution, mu)))
        return TG_STABLE;
    const int unstable = undamped > 0 ? tg_count_unstable(solution, mu) : -1;
    if (unstable != 0)
        return unstable > 0 ? TG_UNSTABLE : TG_UNDECIDED;
    /* Roots that the count takes to be on the axis may only be slow. */
    double complex root;
    tg_rightmost_root(solution, mu, &root);
    return tg_root_grows(solution, root)                                             ? TG_UNSTABLE
           : fabs(creal(root)) <= TG_ROUNDING * solution->kind->rate_scale(solution) ? TG_NEUTRAL
                                                                                     : TG_UNDECIDED;
}

/* The worst of a state's modes, at the case's present parameters. */
static tg_stability judge_state(judge *job, const double *state) {
    tg_analysis *analysis = job->analysis;
    tg_solution *solution = &job->solution;
    const tg_solution_kind *kind = solution->kind;
    if (!tg_solution_set(solution, &analysis->problem, state))
        return TG_NOT_SMOOTH;
    if (kind->orientation(&analysis->problem, state) == 0)
        return tg_count_unstable(solution, 0) > 1 ? TG_UNSTABLE : TG_UNDECIDED;
    if (kind->is_invaded(solution))
        return TG_UNSTABLE;
    const bool on_line = !kind->is_isolated(&analysis->problem, state, false);
    tg_stability worst = judge_mode(solution, 0, on_line);
    if (worst == TG_UNSTABLE || analysis->model->dimensions == 0)
        return worst;
    tg_arena arena = {0};
    const double bound = kind->bound_mu(solution);
    const tg_grid_modes list = tg_analysis_modes_below(analysis, bound, &arena);
    for (int m = 1; m < list.count && worst != TG_UNSTABLE; m++) {
        if (list.modes[m].mu <= list.modes[m - 1].mu * (1 + 1e-13))
            continue;
        const tg_stability own = judge_mode(solution, list.modes[m].mu, on_line);
        worst = own > worst ? own : worst;
    }
    job->cut_off |= worst != TG_UNSTABLE && !(list.next > bound);
    tg_arena_free(&arena);
    return worst;
}

static const double *state_in(const tg_analysis *analysis, const tg_states *found, int k) {
    return found->states + (size_t)k * (size_t)analysis->problem.state_size;
}

static tg_status take_census(judge *job, tg_arena *arena, tg_coverage *coverage, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_stability_problem *problem = &analysis->problem;
    const tg_states *found = &analysis->states;
    TG_TRY(tg_varied_set(&analysis->varied, analysis->start, error));
    tg_census *census = &coverage->census;
    tg_steady_state *states = tg_arena_take(arena, (size_t)found->count, sizeof *states);
    *census = (tg_census){.solution = problem->kind->name,
                          .noun = problem->kind->noun,
                          .state = tg_analysis_summarise(analysis, analysis->solution.state, arena),
                          .isolated =
                              problem->kind->is_isolated(problem, analysis->solution.state, false),
                          .count = found->count,
                          .studied = found->chosen,
                          .states = states,
                          .doubt = found->doubt,
                          .proved = !found->doubt};
    if (!states || !census->state ||
        !problem->kind->describe_totals(problem, analysis->solution.state, arena, &census->totals))
        return TG_NO_MEMORY(error);
    for (int k = 0; k < found->count; k++) {
        TG_TRY(tg_analysis_progress(analysis, 0, error));
        const tg_stability stability = judge_state(job, state_in(analysis, found, k));
        states[k] =
            (tg_steady_state){tg_analysis_summarise(analysis, state_in(analysis, found, k), arena),
                              stability == TG_STABLE, stability};
        if (!states[k].densities)
            return TG_NO_MEMORY(error);
        if (stability == TG_UNDECIDED && !census->doubt)
            census->doubt = "the stability of some steady states could not be decided";
    }
    if (job->cut_off && !census->doubt && analysis->complete)
        census->doubt =
            "a steady state that is called stable may be unstable in modes beyond those tried";
    return TG_OK;
}

/* The stable state that is nearest to where the studied one ended. */
static tg_status find_successor(judge *job, const tg_ending *ending, tg_state_end *end,
                                tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_states found;
    TG_TRY(
        analysis->problem.kind->list_states(&analysis->problem, &analysis->arena, &found, error));
    double least = INFINITY;
    end->none_stable = !found.doubt;
    for (int k = 0; k < found.count; k++) {
        const double *state = state_in(analysis, &found, k);
        const double distance =
            tg_state_distance(state, ending->state, analysis->problem.state_size);
        const tg_stability stability = distance < least ? judge_state(job, state) : TG_UNSTABLE;
        end->none_stable &= stability == TG_UNSTABLE;
        if (stability == TG_STABLE) {
            least = distance;
            end->successor = tg_analysis_summarise(analysis, state, &analysis->arena);
            end->stability = stability;
        }
    }
    return TG_OK;
}

tg_status tg_states_describe_end(tg_analysis *analysis, const tg_ending *ending, bool search,
                                 tg_state_end *end, tg_error *error) {
    tg_stability_problem *problem = &analysis->problem;
    *end = (tg_state_end){.kind = ending->kind,
                          .values = {ending->values[0], ending->values[1]},
                          .stability = TG_UNDECIDED};
    if (ending->kind == TG_GOES_ON)
        return TG_OK;
    judge job = {.analysis = analysis};
    end->state = tg_analysis_summarise(analysis, ending->state, &analysis->arena);
    if (ending->joined)
        end->successor = tg_analysis_summarise(analysis, ending->joined, &analysis->arena);
    if (!end->state || (ending->joined && !end->successor) ||
        !tg_solution_create(&job.solution, problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    TG_TRY(tg_varied_set(&analysis->varied, ending->beyond, error));
    if (!ending->joined)
        return search && ending->kind != TG_SINGULAR ? find_successor(&job, ending, end, error)
                                                     : TG_OK;
    double *state =
        memcpy(job.solution.state, ending->joined, (size_t)problem->state_size * sizeof(double));
    if (problem->kind->correct(problem, state))
        end->stability = judge_state(&job, state);
    return TG_OK;
}

int tg_states_find_negative(const tg_analysis *analysis, const tg_census *census,
                            const double *state) {
    double *densities = analysis->work.diffusion, largest = 0; /* work space of the right size */
    analysis->problem.kind->summarise(&analysis->problem, state, densities);
    for (int s = 0; s < analysis->model->species_count; s++) {
        if (census->state[s] < 0 && census->totals.count == 0)
            return 0;
        largest = fmax(largest, fabs(densities[s]));
    }
    for (int s = 0; s < analysis->model->species_count; s++) {
        if (census->state[s] >= 0 && densities[s] < -1e-12 * largest - 1e-6 * census->state[s])
            return s + 1;
    }
    return 0;
}

/* Notes the nearest place to the start at which a species has passed through zero. */
static void find_negative(judge *job, tg_coverage *coverage) {
    tg_analysis *analysis = job->analysis;
    const tg_numbers *nodes = &analysis->branch.nodes;
    const double start = analysis->start[0];
    double beyond = INFINITY;
    for (size_t k = 0; k < nodes->count; k += (size_t)analysis->problem.state_size + 1) {
        const double *node = nodes->items + k;
        const int species = tg_states_find_negative(analysis, &coverage->census, node + 1);
        if (species && fabs(node[0] - start) < fabs(beyond - start)) {
            beyond = node[0];
            coverage->turns_negative = species;
        }
    }
    coverage->negative_above = beyond > start;
    double *densities = analysis->work.diffusion, before = start;
    for (int turn = 0; turn < 50 && coverage->turns_negative; turn++) {
        const double middle = (before + beyond) / 2;
        tg_branch_solve_at(&analysis->branch, middle, &job->solution, NULL);
        analysis->problem.kind->summarise(&analysis->problem, job->solution.state, densities);
        *(densities[coverage->turns_negative - 1] < 0 ? &beyond : &before) = middle;
    }
    coverage->turns_at = before;
}

tg_status tg_states_cover(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                          tg_error *error) {
    const tg_branch *branch = &analysis->branch;
    judge job = {.analysis = analysis};
    if (!tg_solution_create(&job.solution, &analysis->problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    TG_TRY(take_census(&job, arena, coverage, error));
    if (!coverage->census.isolated && coverage->census.totals.loses_terms)
        tg_doubts_add(&coverage->doubts,
                      "some terms of a reaction are nearly lost in the rounding of others, so what "
                      "seems to be conserved or neutral may change slowly");
    if (branch->ends[0].kind == TG_BREAKS || branch->ends[1].kind == TG_BREAKS)
        tg_doubts_add(&coverage->doubts, "the state was lost on the way, and may go on");
    find_negative(&job, coverage);
    for (int side = 0; side < 2; side++)
        TG_TRY(tg_states_describe_end(analysis, &branch->ends[side], true, &coverage->ends[side],
                                      error));
    return TG_OK;
}
