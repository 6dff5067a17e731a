/* `hopf`: every mode's crossings along one parameter, and the intervals of stability. */
#include "report/hopf.h"

#include "base/error.h"
#include "study/report.h"
#include "study/subjects.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    tg_analysis analysis;
    tg_hopf_report *report;
    tg_hopf_details details;
    tg_root_crossings *found; /* by mode */
} study;

/* A crossing with the place of its mode, and its change in the number of unstable roots. */
typedef struct {
    tg_crossing crossing;
    int mode, change;
} event;

static int by_value(const void *a, const void *b) {
    const event *x = a, *y = b;
    if (x->crossing.value != y->crossing.value)
        return x->crossing.value < y->crossing.value ? -1 : 1;
    return x->mode - y->mode;
}

static tg_status describe(study *job, int mode, const tg_root_crossing *found, event *made,
                          tg_error *error) {
    *made = (event){.mode = mode, .change = found->change};
    return tg_subject_describe_crossing(&job->analysis, mode, found, tg_report_arena(job->report),
                                        &made->crossing, error);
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
            between.high - between.low > 1e-9 * tg_analysis_span(&job->analysis, between.high))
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
        const tg_root_crossings *found = &job->found[m];
        count += found->list.count;
        unstable += found->unstable;
        details->doubtful |= found->doubt != NULL;
        tg_doubts_add(&details->coverage.doubts, found->doubt);
        details->known = (tg_interval){fmax(details->known.low, found->known.low),
                                       fmin(details->known.high, found->known.high)};
    }
    report->complete = tg_coverage_is_complete(&details->coverage);
    event *events = tg_arena_take(&analysis->arena, count, sizeof *events);
    tg_crossing *crossings = tg_arena_take(tg_report_arena(report), count, sizeof *crossings);
    tg_interval *stable = tg_arena_take(tg_report_arena(report), count + 1, sizeof *stable);
    if (!events || !crossings || !stable)
        return TG_NO_MEMORY(error);
    for (int m = 0; m < analysis->modes.count; m++) {
        const tg_root_crossings *found = &job->found[m];
        for (size_t k = 0; k < found->list.count; k++) {
            TG_TRY(
                describe(job, m, &found->list.items[k], &events[report->crossing_count++], error));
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

/* The widest interval between a mode's crossings in which it has roots that do not decay; its width
 * is 0 if there is none. `everywhere` says whether it has such roots in all of them. */
static tg_interval widest_unstable(const study *job, int mode, bool *everywhere) {
    const tg_root_crossings *found = &job->found[mode];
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
    tg_growing_mode *growing = &job->details.growing;
    for (int k = 0; k < 2 * analysis->modes.count; k++) {
        const int mode = k % analysis->modes.count;
        bool everywhere;
        const tg_interval part = widest_unstable(job, mode, &everywhere);
        if (part.high <= part.low || everywhere != (k == mode))
            continue;
        TG_TRY(analysis->subject->find_growing(analysis, mode, (part.low + part.high) / 2, growing,
                                               error));
        growing->everywhere = everywhere;
        if (growing->found)
            return TG_OK;
    }
    job->report->verdict = "undecided";
    job->report->complete = false;
    job->details.doubtful = true;
    tg_doubts_add(&job->details.coverage.doubts,
                  analysis->exists.low < analysis->exists.high
                      ? "some roots do not decay, but none was found that grows"
                      : "only the start could be studied");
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
    const tg_subject *subject = job->analysis.subject;
    if (throughout && report->complete && subject->holds_for_all_delays)
        TG_TRY(subject->holds_for_all_delays(&job->analysis, &job->details.absolute, error));
    if (job->details.absolute)
        report->verdict = "absolutely stable";
    return TG_OK;
}

static tg_status perform(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    TG_TRY(tg_subject_choose_modes(analysis, error));
    job->report->exists = analysis->exists;
    TG_TRY(tg_subject_cover(analysis, &analysis->arena, &job->details.coverage, error));
    job->found = tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof *job->found);
    if (!job->found)
        return TG_NO_MEMORY(error);
    analysis->stage = (tg_interval){0, 0.8};
    TG_TRY(analysis->subject->find_crossings(analysis, false, job->found, error));
    analysis->stage = (tg_interval){0.8, 1};
    TG_TRY(list_crossings(job, error));
    TG_TRY(give_verdict(job, error));
    TG_TRY(tg_hopf_show(job->report, &job->details, tg_report_arena(job->report), error));
    if (!analysis->options.output)
        return TG_OK;
    TG_TRY(tg_subject_find_leading(analysis, false, &job->details.leading, error));
    return tg_hopf_write(job->report, &job->details, analysis->options.output, error);
}

tg_status tg_hopf(const tg_case *model, const tg_variation *variation,
                  const tg_study_options *options, tg_hopf_report **report, tg_error *error) {
    study job = {.report = tg_report_create(sizeof *job.report)};
    tg_status status = tg_subject_begin(&job.analysis, tg_subject_of(model, options), model,
                                        variation, 1, options, error);
    if (status == TG_OK)
        status = job.report ? perform(&job, error) : TG_NO_MEMORY(error);
    for (int m = 0; job.found && m < job.analysis.modes.count; m++)
        free(job.found[m].list.items);
    tg_subject_free(&job.analysis);
    *report = tg_report_deliver(job.report, status);
    return status;
}
