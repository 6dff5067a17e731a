#include "study/periodic/census.h"

#include "base/error.h"
#include "study/periodic/multipliers.h"
#include "theory/orbits/core/growth_bounds.h"
#include "theory/orbits/solve/corrector.h"
#include "theory/steady/operations.h"

#include <math.h>
#include <stdlib.h>

/* A multiplier whose size is within this of 1 is confirmed on finer meshes before it is judged. */
#define CLOSE_CALL 1e-4

enum { BATCH = 16 }; /* of modes; the first that grows ends the work */

typedef struct {
    tg_analysis *analysis;
    tg_linearised linear;
    bool cut_off; /* an orbit was called stable although not all its modes could be tried */
} judge;

static tg_stability stability_of(const tg_multipliers *found) {
    /* No doubt about the others undoes one that is far outside the circle. */
    return found->doubt && tg_multipliers_level(found, 0, NULL) < 10 ? TG_UNDECIDED
           : found->unstable                                         ? TG_UNSTABLE
           : tg_multipliers_level(found, 0, NULL) > -TG_ON_CIRCLE    ? TG_NEUTRAL
                                                                     : TG_STABLE;
}

static tg_status judge_batch(judge *job, const tg_mode_set *set, tg_stability *worst,
                             tg_error *error) {
    tg_multipliers spectra[BATCH] = {0};
    tg_status status =
        tg_spectra_find(&job->linear, set, false, spectra) ? TG_OK : TG_NO_MEMORY(error);
    for (int m = 0; m < set->count && status == TG_OK && *worst != TG_UNSTABLE; m++) {
        if (spectra[m].doubt || fabs(tg_multipliers_level(&spectra[m], 0, NULL)) < CLOSE_CALL) {
            tg_spectra_free(&spectra[m], 1);
            spectra[m] = (tg_multipliers){0};
            status = tg_spectra_confirm(&job->analysis->equations, job->linear.orbit,
                                        &(tg_mode_set){.modes = &set->modes[m], .count = 1},
                                        &spectra[m], error);
        }
        const tg_stability own = stability_of(&spectra[m]);
        *worst = own > *worst ? own : *worst;
    }
    tg_spectra_free(spectra, set->count);
    return status;
}

static tg_status judge_modes(judge *job, const tg_grid_modes *list, tg_stability *worst,
                             tg_error *error) {
    tg_grid_mode modes[BATCH];
    for (int m = 0; m < list->count && *worst != TG_UNSTABLE;) {
        tg_mode_set set = {.modes = modes, .threads = job->analysis->options.device.threads};
        for (; m < list->count && set.count < BATCH; m++) {
            if (m == 0 || list->modes[m].mu > list->modes[m - 1].mu * (1 + 1e-13))
                modes[set.count++] = list->modes[m];
        }
        TG_TRY(tg_analysis_progress(job->analysis, 0, error));
        TG_TRY(judge_batch(job, &set, worst, error));
    }
    return TG_OK;
}

/* The worst of an orbit's modes. It leaves the case at the orbit's parameters. */
static tg_status judge_orbit(judge *job, const tg_orbit *orbit, tg_stability *worst,
                             tg_error *error) {
    tg_analysis *analysis = job->analysis;
    *worst = TG_NOT_SMOOTH;
    if (!tg_linearised_set(&job->linear, &analysis->equations, orbit))
        return analysis->equations.out_of_memory ? TG_NO_MEMORY(error) : TG_OK;
    tg_arena arena = {0};
    const double bound = analysis->model->dimensions ? tg_orbit_bound_mu(&job->linear) : 0;
    const tg_grid_modes list = tg_analysis_modes_below(analysis, bound, &arena);
    *worst = list.count ? TG_STABLE : TG_UNDECIDED;
    const tg_status status = judge_modes(job, &list, worst, error);
    job->cut_off |= *worst != TG_UNSTABLE && !(list.next > bound);
    tg_arena_free(&arena);
    return status;
}

/* NULL if memory runs out. */
static const double *state_of(const tg_orbit *orbit, tg_arena *arena) {
    double *densities = tg_arena_take(arena, (size_t)orbit->species, sizeof *densities);
    if (densities)
        tg_orbit_state(orbit, densities);
    return densities;
}

/* Sets what the census tells of the orbit that is studied. False if memory runs out. */
static bool describe_orbit(tg_analysis *analysis, tg_arena *arena, tg_census *census) {
    const tg_orbit *orbit = analysis->orbit;
    const tg_orbit_totals *totals = &analysis->equations.totals;
    double *low = tg_arena_take(arena, 2 * (size_t)orbit->species, sizeof *low);
    census->state = state_of(orbit, arena);
    if (!low || !census->state)
        return false;
    for (int s = 0; s < orbit->species; s++) {
        const tg_interval range = tg_orbit_range(orbit, s);
        low[s] = range.low;
        low[orbit->species + s] = range.high;
    }
    census->low = low;
    census->high = low + orbit->species;
    census->period = orbit->period;
    census->isolated = totals->count == 0;
    return tg_orbit_sample(orbit, arena, &census->orbit) &&
           (totals->count == 0 ||
            tg_totals_describe(totals->all, totals->kept, totals->count, analysis->model,
                               census->state, arena, &census->totals));
}

static tg_status take_census(judge *job, tg_arena *arena, tg_census *census, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    const tg_orbits *found = &analysis->orbits;
    tg_steady_state *states = tg_arena_take(arena, found->list.count, sizeof *states);
    *census = (tg_census){.solution = "periodic",
                          .noun = TG_ORBIT_NOUN,
                          .count = (int)found->list.count,
                          .studied = found->chosen,
                          .states = states,
                          .doubt = found->doubt};
    TG_TRY(tg_orbit_equations_move(&analysis->equations, analysis->start, error));
    if (!states || !describe_orbit(analysis, arena, census))
        return TG_NO_MEMORY(error);
    for (int k = 0; k < census->count; k++) {
        tg_stability stability;
        TG_TRY(judge_orbit(job, found->list.items[k], &stability, error));
        states[k] = (tg_steady_state){state_of(found->list.items[k], arena), stability == TG_STABLE,
                                      stability};
        if (!states[k].densities)
            return TG_NO_MEMORY(error);
        if (stability == TG_UNDECIDED && !census->doubt)
            census->doubt = "the stability of some orbits could not be decided";
    }
    if (job->cut_off && !census->doubt && analysis->complete)
        census->doubt =
            "an orbit that is called stable may be unstable in modes beyond those tried";
    return TG_OK;
}

/* The stable one of the orbits found that is nearest to where the studied one ended. */
static tg_status choose_successor(judge *job, const tg_orbits *found, tg_state_end *end,
                                  tg_error *error) {
    double least = INFINITY;
    for (size_t k = 0; k < found->list.count; k++) {
        const tg_orbit *orbit = found->list.items[k];
        const double *state = state_of(orbit, &job->analysis->arena);
        if (!state)
            return TG_NO_MEMORY(error);
        const double distance = tg_state_distance(state, end->state, orbit->species);
        tg_stability stability = TG_UNSTABLE;
        if (distance < least)
            TG_TRY(judge_orbit(job, orbit, &stability, error));
        if (stability == TG_STABLE) {
            least = distance;
            end->successor = state;
            end->stability = stability;
        }
    }
    return TG_OK;
}

/* Where the case is invalid beyond the end, nothing is said of a successor. */
static tg_status find_successor(judge *job, const double beyond[2], tg_state_end *end,
                                tg_error *error) {
    tg_orbits found = {0};
    tg_status status = tg_orbits_find(&job->analysis->equations, beyond, &found, error);
    if (status == TG_OK)
        status = choose_successor(job, &found, end, error);
    tg_orbits_free(&found);
    return status == TG_INVALID ? TG_OK : status;
}

static tg_status judge_joined(judge *job, const tg_orbit *joined, const double beyond[2],
                              tg_state_end *end, tg_error *error) {
    end->successor = state_of(joined, &job->analysis->arena);
    if (!end->successor)
        return TG_NO_MEMORY(error);
    tg_orbit *orbit = tg_orbit_solve(&job->analysis->equations, joined, beyond);
    const tg_status status = orbit ? judge_orbit(job, orbit, &end->stability, error) : TG_OK;
    free(orbit);
    return status;
}

tg_status tg_periodic_describe_end(tg_analysis *analysis, const tg_orbit_ending *ending,
                                   tg_state_end *end, tg_doubts *doubts, tg_error *error) {
    const tg_path_end *own = ending->end;
    *end = (tg_state_end){.kind = own->kind,
                          .values = {ending->values[0], ending->values[1]},
                          .stability = TG_UNDECIDED,
                          .of_orbit = true,
                          .why = own->why};
    if (own->kind == TG_GOES_ON)
        return TG_OK;
    end->state = state_of(ending->last, &analysis->arena);
    if (!end->state)
        return TG_NO_MEMORY(error);
    if (own->kind == TG_BREAKS)
        tg_doubts_add(doubts, "the orbit could not be followed to its end");
    judge job = {.analysis = analysis};
    tg_status status = TG_OK;
    if (own->joined)
        status = judge_joined(&job, own->joined, ending->beyond, end, error);
    else if (ending->search && own->kind != TG_SINGULAR)
        status = find_successor(&job, ending->beyond, end, error);
    tg_linearised_free(&job.linear);
    return status;
}

static tg_status describe_side(tg_analysis *analysis, int side, tg_coverage *coverage,
                               tg_error *error) {
    const tg_orbit_path *path = &analysis->path;
    const double value = path->ends[side].value,
                 step = TG_BEYOND_END *
                        tg_continuation_span(path->high - path->low, analysis->start[0], value);
    const tg_orbit_ending ending = {
        .end = &path->ends[side],
        .last = path->orbits.items[side ? path->orbits.count - 1 : 0],
        .values = {value},
        .beyond = {fmin(fmax(value + (side ? step : -step), path->low), path->high)},
        .search = true};
    return tg_periodic_describe_end(analysis, &ending, &coverage->ends[side], &coverage->doubts,
                                    error);
}

tg_status tg_periodic_cover(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                            tg_error *error) {
    judge job = {.analysis = analysis};
    tg_status status = take_census(&job, arena, &coverage->census, error);
    for (int side = 0; side < 2 && analysis->varied.count == 1 && status == TG_OK; side++)
        status = describe_side(analysis, side, coverage, error);
    tg_linearised_free(&job.linear);
    return status;
}
