#include "study/steady/crossings.h"

#include "base/error.h"
#include "theory/all_delays.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    tg_analysis *analysis;
    bool on_grid;
    tg_axis_roots *shares; /* by mode, by share of the branch */
    tg_root_crossings *found;
} search;

/* Modes with one eigenvalue may still differ on the grid. */
static bool repeats(const search *job, int mode) {
    return !job->on_grid && tg_analysis_repeats(job->analysis, mode);
}

static tg_scan scan_of(const search *job, tg_solution *solution, int mode) {
    return tg_scan_begin(&job->analysis->branch, solution, &job->analysis->modes.modes[mode],
                         job->on_grid);
}

static bool search_share(void *context, tg_solution *solution, int item) {
    search *job = context;
    tg_scan scan = scan_of(job, solution, item / TG_AXIS_SHARES);
    if (!repeats(job, item / TG_AXIS_SHARES))
        tg_axis_roots_find(&scan, item % TG_AXIS_SHARES, &job->shares[item]);
    return !job->shares[item].zeros.failed;
}

static bool join_shares(void *context, tg_solution *solution, int mode) {
    search *job = context;
    tg_scan scan = scan_of(job, solution, mode);
    if (!repeats(job, mode))
        tg_root_crossings_join(&scan, &job->shares[(long)mode * TG_AXIS_SHARES], &job->found[mode]);
    return !job->found[mode].list.failed;
}

static bool copy_crossings(const tg_root_crossings *from, tg_root_crossings *to) {
    *to =
        (tg_root_crossings){.doubt = from->doubt, .known = from->known, .unstable = from->unstable};
    for (size_t k = 0; k < from->list.count; k++)
        TG_APPEND(&to->list, from->list.items[k]);
    return !to->list.failed;
}

/* Only a line of states keeps roots at 0, one for each total if those fix the state. Any other root
 * that seems to stay there is lost beside far faster ones, and so are its crossings. */
static tg_status check_neutral(search *job, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_stability_problem *problem = &analysis->problem;
    const double *state = analysis->solution.state;
    tg_scan scan = scan_of(job, &analysis->work, 0);
    const int neutral = tg_scan_neutral(&scan);
    if (neutral == 0)
        return TG_OK;
    tg_conservation totals;
    TG_TRY(tg_varied_set(&analysis->varied, analysis->start, error));
    if (!problem->kind->describe_totals(problem, state, &analysis->arena, &totals))
        return TG_NO_MEMORY(error);
    if (totals.loses_terms || (totals.fix_state && neutral > totals.count) ||
        problem->kind->is_isolated(problem, state, false)) {
        job->found->doubt = "some roots are too slow beside the fastest rates to be told from 0";
        job->found->known = (tg_interval){INFINITY, -INFINITY};
    }
    return TG_OK;
}

tg_status tg_steady_find_crossings(tg_analysis *analysis, bool on_grid, tg_root_crossings *found,
                                   tg_error *error) {
    const int count = analysis->modes.count, items = count * TG_AXIS_SHARES;
    search job = {analysis, on_grid, calloc((size_t)items, sizeof *job.shares), found};
    if (!job.shares)
        return TG_NO_MEMORY(error);
    const tg_interval stage = analysis->stage;
    const double searched = stage.low + 0.9 * (stage.high - stage.low);
    analysis->stage = (tg_interval){stage.low, searched};
    tg_status status = tg_analysis_each(analysis, items, search_share, &job, error);
    analysis->stage = (tg_interval){searched, stage.high};
    if (status == TG_OK)
        status = tg_analysis_each(analysis, count, join_shares, &job, error);
    if (status == TG_OK)
        status = check_neutral(&job, error);
    for (int m = 0; m < count && status == TG_OK; m++) {
        if (repeats(&job, m) && !copy_crossings(&found[m - 1], &found[m]))
            status = TG_NO_MEMORY(error);
    }
    for (int k = 0; k < items; k++)
        free(job.shares[k].zeros.items);
    free(job.shares);
    return status;
}

typedef struct {
    const tg_analysis *analysis;
    _Atomic bool crosses; /* at some value of the delay, in the range or outside it */
} delay_search;

static bool search_all_delays(void *context, tg_solution *solution, int mode) {
    delay_search *job = context;
    if (!job->crosses && !tg_all_delays_lack_crossings(&job->analysis->branch, solution,
                                                       &job->analysis->modes.modes[mode]))
        job->crosses = true;
    return true;
}

tg_status tg_steady_holds_for_all_delays(tg_analysis *analysis, bool *holds, tg_error *error) {
    delay_search job = {analysis, !tg_all_delays_applies(&analysis->branch)};
    if (!job.crosses)
        TG_TRY(tg_analysis_each(analysis, analysis->modes.count, search_all_delays, &job, error));
    *holds = !job.crosses;
    return TG_OK;
}
