/* `hopf`: every mode's crossings along one parameter, and the intervals of stability. */
#include "report/hopf.h"

#include "base/error.h"
#include "study/analysis.h"
#include "study/crossing_figures.h"
#include "study/leading_roots.h"
#include "study/report.h"
#include "study/states.h"
#include "theory/all_delays.h"
#include "theory/branch.h"
#include "theory/crossings.h"
#include "theory/solution.h"
#include "theory/stability.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    tg_analysis analysis;
    tg_hopf_report *report;
    tg_hopf_details details;
    tg_axis_roots *shares;          /* by mode, by share of the branch */
    tg_root_crossings *found;       /* by mode; empty for one that repeats */
    _Atomic bool crosses_somewhere; /* at some value of the delay, in the range or outside it */
} study;

/* A crossing with the place of its mode, and its change in the number of unstable roots. */
typedef struct {
    tg_crossing crossing;
    int mode, change;
} event;

static tg_scan scan_of(const study *job, tg_solution *solution, int mode) {
    return tg_scan_begin(&job->analysis.branch, solution, &job->analysis.modes.modes[mode], false);
}

static bool search_share(void *context, tg_solution *solution, int item) {
    study *job = context;
    tg_scan scan = scan_of(job, solution, item / TG_AXIS_SHARES);
    if (!tg_analysis_repeats(&job->analysis, item / TG_AXIS_SHARES))
        tg_axis_roots_find(&scan, item % TG_AXIS_SHARES, &job->shares[item]);
    return !job->shares[item].zeros.failed;
}

static bool join_shares(void *context, tg_solution *solution, int mode) {
    study *job = context;
    tg_scan scan = scan_of(job, solution, mode);
    if (!tg_analysis_repeats(&job->analysis, mode))
        tg_root_crossings_join(&scan, &job->shares[(long)mode * TG_AXIS_SHARES], &job->found[mode]);
    return !job->found[mode].list.failed;
}

/* Sets `found`. */
static tg_status search_modes(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    const int items = analysis->modes.count * TG_AXIS_SHARES;
    job->shares = tg_arena_take(&analysis->arena, (size_t)items, sizeof *job->shares);
    if (!job->shares)
        return TG_NO_MEMORY(error);
    analysis->stage = (tg_interval){0, 0.7};
    tg_status status = tg_analysis_each(analysis, items, search_share, job, error);
    analysis->stage = (tg_interval){0.7, 0.8};
    if (status == TG_OK)
        status = tg_analysis_each(analysis, analysis->modes.count, join_shares, job, error);
    analysis->stage = (tg_interval){0.8, 1};
    for (int k = 0; k < items; k++)
        free(job->shares[k].zeros.items);
    return status;
}

static const tg_root_crossings *crossings_of(const study *job, int mode) {
    return &job->found[tg_analysis_first_alike(&job->analysis, mode)];
}

static int by_value(const void *a, const void *b) {
    const event *x = a, *y = b;
    if (x->crossing.value != y->crossing.value)
        return x->crossing.value < y->crossing.value ? -1 : 1;
    return x->mode - y->mode;
}

static tg_status describe(study *job, int mode, tg_root_crossing crossing, tg_solution *solution,
                          event *found, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    TG_TRY(tg_branch_solve_at(&analysis->branch, crossing.value, solution, error));
    *found = (event){{.mode = tg_analysis_mode(analysis, solution, mode),
                      .value = crossing.value,
                      .omega = crossing.omega,
                      .direction = crossing.change > 0 ? 1 : -1},
                     mode,
                     crossing.change};
    return tg_crossing_add_figures(&found->crossing, analysis, mode, crossing.simple, solution,
                                   tg_report_arena(job->report), error);
}

/* The intervals between crossings in which no mode has an unstable root. `unstable` is the number
 * of such roots before the first crossing. Only what is known counts. */
static void find_stable(study *job, const event *events, int unstable, tg_interval *stable) {
    tg_hopf_report *report = job->report;
    const tg_interval known = job->details.known;
    for (int k = 0; k <= report->crossing_count; k++) {
        const tg_interval between = {
            fmax(known.low, k ? events[k - 1].crossing.value : -INFINITY),
            fmin(known.high, k < report->crossing_count ? events[k].crossing.value : INFINITY)};
        unstable += k ? events[k - 1].change : 0;
        if (unstable == 0 &&
            between.high - between.low > 1e-9 * tg_branch_span(&job->analysis.branch, between.high))
            stable[report->stable_count++] = between;
    }
    report->stable = stable;
}

static tg_status list_crossings(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    tg_hopf_report *report = job->report;
    size_t count = 0;
    int unstable = 0;
    tg_hopf_details *details = &job->details;
    details->known = report->exists;
    for (int m = 0; m < analysis->modes.count; m++) {
        const tg_root_crossings *found = crossings_of(job, m);
        count += found->list.count;
        unstable += found->unstable;
        details->doubtful |= found->doubt != NULL;
        tg_doubts_add(&details->coverage.doubts, found->doubt);
        details->known = (tg_interval){fmax(details->known.low, found->known.low),
                                       fmin(details->known.high, found->known.high)};
    }
    report->complete = tg_coverage_is_complete(&details->coverage);
    tg_solution solution;
    event *events = tg_arena_take(&analysis->arena, count, sizeof *events);
    tg_crossing *crossings = tg_arena_take(tg_report_arena(report), count, sizeof *crossings);
    tg_interval *stable = tg_arena_take(tg_report_arena(report), count + 1, sizeof *stable);
    if (!events || !crossings || !stable ||
        !tg_solution_create(&solution, &analysis->problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    for (int m = 0; m < analysis->modes.count; m++) {
        const tg_root_crossings *found = crossings_of(job, m);
        for (size_t k = 0; k < found->list.count; k++) {
            TG_TRY(describe(job, m, found->list.items[k], &solution,
                            &events[report->crossing_count++], error));
            TG_TRY(tg_analysis_progress(analysis, report->crossing_count / (double)count, error));
        }
    }
    qsort(events, count, sizeof *events, by_value);
    for (size_t k = 0; k < count; k++)
        crossings[k] = events[k].crossing;
    report->crossings = crossings;
    find_stable(job, events, unstable, stable);
    return TG_OK;
}

static bool search_all_delays(void *context, tg_solution *solution, int mode) {
    study *job = context;
    if (!job->crosses_somewhere && !tg_all_delays_lack_crossings(&job->analysis.branch, solution,
                                                                 &job->analysis.modes.modes[mode]))
        job->crosses_somewhere = true;
    return true;
}

/* The widest interval between a mode's crossings in which it has roots that do not decay; its width
 * is 0 if there is none. `everywhere` says whether it has such roots in all of them. */
static tg_interval widest_unstable(const study *job, int mode, bool *everywhere) {
    const tg_root_crossings *found = crossings_of(job, mode);
    tg_interval widest = {0, 0};
    int unstable = found->unstable;
    *everywhere = true;
    for (size_t k = 0; k <= found->list.count; k++) {
        const tg_interval between = {k ? found->list.items[k - 1].value : job->report->exists.low,
                                     k < found->list.count ? found->list.items[k].value
                                                           : job->report->exists.high};
        unstable += k ? found->list.items[k - 1].change : 0;
        *everywhere &= unstable > 0 || between.high <= between.low;
        if (unstable > 0 && between.high - between.low > widest.high - widest.low)
            widest = between;
    }
    return widest;
}

/* Bears out the verdict "unstable" with a root, in a mode that grows everywhere if there is one. */
static tg_status name_growing_mode(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    tg_solution solution;
    if (!tg_solution_create(&solution, &analysis->problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    for (int k = 0; k < 2 * analysis->modes.count; k++) {
        const int mode = k % analysis->modes.count;
        bool everywhere;
        const tg_interval part = widest_unstable(job, mode, &everywhere);
        if (part.high <= part.low || everywhere != (k == mode))
            continue;
        const double value = (part.low + part.high) / 2;
        tg_branch_at(&analysis->branch, value, &solution);
        const tg_mode own = tg_analysis_mode(analysis, &solution, mode);
        double complex root;
        if (!tg_rightmost_root(&solution, own.mu, &root))
            return TG_NO_MEMORY(error);
        if (!(creal(root) > TG_ON_AXIS * solution.kind->rate_scale(&solution)))
            continue;
        job->details.growing =
            (tg_growing_mode){true, everywhere, own, value, {creal(root), cimag(root)}};
        return TG_OK;
    }
    job->report->verdict = "undecided";
    job->report->complete = false;
    job->details.doubtful = true;
    tg_doubts_add(&job->details.coverage.doubts,
                  "some roots do not decay, but none was found that grows");
    return TG_OK;
}

static tg_status give_verdict(study *job, tg_error *error) {
    tg_hopf_report *report = job->report;
    const bool throughout = report->stable_count == 1 && report->crossing_count == 0;
    /* With a doubt, only stability beside a crossing says something of the whole range. */
    report->verdict = report->stable_count && report->crossing_count ? "conditionally stable"
                      : job->details.doubtful                        ? "undecided"
                      : throughout                                   ? "stable"
                                                                     : "unstable";
    if (report->stable_count == 0 && !job->details.doubtful)
        return name_growing_mode(job, error);
    if (!throughout || !report->complete || !tg_all_delays_applies(&job->analysis.branch))
        return TG_OK;
    TG_TRY(
        tg_analysis_each(&job->analysis, job->analysis.modes.count, search_all_delays, job, error));
    job->details.absolute = !job->crosses_somewhere;
    if (job->details.absolute)
        report->verdict = "absolutely stable";
    return TG_OK;
}

static tg_status perform(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    TG_TRY(tg_analysis_choose_branch_modes(analysis, error));
    job->report->exists = (tg_interval){analysis->branch.low, analysis->branch.high};
    TG_TRY(tg_states_cover(analysis, &analysis->arena, &job->details.coverage, error));
    job->found = tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof *job->found);
    if (!job->found)
        return TG_NO_MEMORY(error);
    TG_TRY(search_modes(job, error));
    TG_TRY(list_crossings(job, error));
    TG_TRY(give_verdict(job, error));
    TG_TRY(tg_hopf_show(job->report, &job->details, tg_report_arena(job->report), error));
    if (!analysis->options.output)
        return TG_OK;
    analysis->stage = (tg_interval){0, 1};
    TG_TRY(tg_leading_roots_find(analysis, false, &job->details.leading, error));
    return tg_hopf_write(job->report, &job->details, analysis->options.output, error);
}

tg_status tg_hopf(const tg_case *model, const tg_variation *variation,
                  const tg_study_options *options, tg_hopf_report **report, tg_error *error) {
    study job = {.report = tg_report_create(sizeof *job.report)};
    tg_status status = tg_analysis_begin(&job.analysis, model, variation, 1, options, error);
    if (status == TG_OK)
        status = job.report ? perform(&job, error) : TG_NO_MEMORY(error);
    for (int m = 0; job.found && m < job.analysis.modes.count; m++)
        free(job.found[m].list.items);
    tg_analysis_free(&job.analysis);
    *report = tg_report_deliver(job.report, status);
    return status;
}
