/* `cycles`: the branch of uniform cycles from each Hopf point, and its stability in every mode. */
#include "report/cycles.h"

#include "base/error.h"
#include "model/refusal.h"
#include "report/cycles_file.h"
#include "study/cycles/at.h"
#include "study/cycles/origin.h"
#include "study/periodic/multipliers.h"
#include "study/report.h"
#include "study/steady/subject.h"
#include "theory/steady/newton.h"

#include <math.h>
#include <string.h>

typedef struct {
    tg_cycle_study study;
    tg_cycles_report *report;
    tg_cycle_family *families; /* by branch */
} survey;

static tg_status refuse_forcing(const tg_case *model, const tg_study_options *options,
                                tg_error *error) {
    for (int s = 0; s < model->species_count; s++) {
        const tg_species *species = &model->species[s];
        if (species->reaction->uses & TG_USES(TG_TIME))
            return TG_REFUSE(model, species->place, error,
                             "the reaction of '%s' varies in time, so there is no steady state "
                             "from which a cycle could be born; with time.period, `hopf` follows "
                             "the orbit that it forces",
                             species->name);
    }
    if (model->impulse_count && !(options && options->without_impulses))
        return TG_REFUSE(model, model->impulses[0].place, error,
                         "a case with impulses has no steady state from which a cycle could be "
                         "born; `hopf` follows the orbit that they force, or add "
                         "--without-impulses to study the system between them");
    return TG_OK;
}

static tg_status read_values(const tg_variation *range, const double *values, size_t count,
                             tg_numbers *asked, tg_error *error) {
    for (size_t k = 0; k < count; k++) {
        /* A range that is none has a refusal of its own. */
        if (range->low < range->high && !(values[k] >= range->low && values[k] <= range->high))
            return TG_FAIL(error, TG_INVALID,
                           "--at: %.15g lies outside the range of %s, from %.15g to %.15g",
                           values[k], range->name, range->low, range->high);
        size_t twin = 0;
        while (twin < k && values[twin] != values[k])
            twin++;
        if (twin == k)
            TG_APPEND(asked, values[k]);
    }
    if (asked->count)
        qsort(asked->items, asked->count, sizeof(double), tg_by_first_number);
    return asked->failed ? TG_NO_MEMORY(error) : TG_OK;
}

/* Gives the progress bar from `low` to `high` to so many items, and enters one of them. */
static void enter_stage(tg_analysis *analysis, tg_interval whole, int item, int count) {
    const double each = (whole.high - whole.low) / count;
    analysis->stage = (tg_interval){whole.low + item * each, whole.low + (item + 1) * each};
}

/* Marks the Hopf point into which a branch shrinks, so that it is not followed back from there.
 * There is none if it belongs to another steady state. */
static tg_status claim_end(tg_cycle_study *study, tg_cycle_family *family, tg_error *error) {
    const tg_orbit_path *path = &family->path;
    const tg_orbit *last = path->orbits.items[path->orbits.count - 1];
    tg_cycle_origin *origin = &study->details.origin;
    tg_cycle_birth *nearest = NULL;
    double least = 1e-4;
    for (int k = 0; k < origin->birth_count && path->ends[1].kind == TG_SHRINKS; k++) {
        tg_cycle_birth *each = &origin->births[k];
        const double value = each->crossing.value,
                     gap = fmax(fabs(value - path->ends[1].value) /
                                    tg_analysis_span(&study->analysis, value),
                                fabs(each->crossing.omega * last->period / (2 * M_PI) - 1));
        if (each->branch < 0 && gap < least) {
            least = gap;
            nearest = each;
        }
    }
    if (!nearest)
        return TG_OK;
    nearest->branch = family->number;
    return tg_cycle_family_close(family, &nearest->crossing, error);
}

static tg_status follow_branches(survey *job, tg_error *error) {
    tg_cycle_study *study = &job->study;
    tg_cycle_origin *origin = &study->details.origin;
    const size_t most = (size_t)origin->birth_count;
    tg_cycle_branch *branches = tg_arena_take(study->arena, most, sizeof *branches);
    job->families = tg_arena_take(&study->analysis.arena, most, sizeof *job->families);
    job->report->branches = branches;
    if (!branches || !job->families)
        return TG_NO_MEMORY(error);
    for (int k = 0; k < origin->birth_count; k++) {
        tg_cycle_birth *birth = &origin->births[k];
        if (birth->branch >= 0 || !birth->crossing.eigenvector)
            continue;
        birth->branch = job->report->branch_count++;
        tg_cycle_family *family = &job->families[birth->branch];
        *family = (tg_cycle_family){study, birth->branch, .shown = &branches[birth->branch]};
        enter_stage(&study->analysis, (tg_interval){0.1, 0.5}, k, origin->birth_count);
        TG_TRY(tg_cycle_family_follow(family, &birth->crossing, error));
        TG_TRY(claim_end(study, family, error));
    }
    for (int k = 0; k < origin->birth_count; k++) {
        if (!origin->births[k].crossing.eigenvector)
            tg_doubts_add(&study->details.coverage.doubts,
                          "no cycle is followed from a Hopf point at which the root is not simple");
    }
    return TG_OK;
}

/* Widens the list of modes, which is the steady state's, to all that a cycle can make unstable. */
static tg_status choose_modes(survey *job, tg_error *error) {
    tg_analysis *analysis = &job->study.analysis;
    double largest = 0;
    analysis->stage = (tg_interval){0.5, 0.5};
    for (int b = 0; b < job->report->branch_count; b++) {
        double bound;
        TG_TRY(tg_orbit_path_bound(&job->families[b].path, analysis->start, &bound, error));
        largest = fmax(largest, bound);
    }
    if (!(analysis->modes.next > largest))
        TG_TRY(tg_analysis_choose_modes(analysis, largest, error));
    return tg_periodic_distinct_modes(analysis, false, &job->study.modes, &job->study.places)
               ? TG_OK
               : TG_NO_MEMORY(error);
}

static int by_value_and_mode(const void *a, const void *b) {
    const tg_cycle_event *x = a, *y = b;
    const double left[] = {x->value, x->branch, x->mode.index[0], x->mode.index[1],
                           x->mode.index[2]},
                 right[] = {y->value, y->branch, y->mode.index[0], y->mode.index[1],
                            y->mode.index[2]};
    size_t k = 0;
    while (k + 1 < TG_COUNT(left) && left[k] == right[k])
        k++;
    return tg_by_first_number(&left[k], &right[k]);
}

static int by_value_and_range(const void *a, const void *b) {
    const tg_cycle *x = &((const tg_cycle_at *)a)->cycle, *y = &((const tg_cycle_at *)b)->cycle;
    const double ranges[] = {x->high[0] - x->low[0], y->high[0] - y->low[0]};
    return x->value != y->value ? tg_by_first_number(&x->value, &y->value)
                                : tg_by_first_number(&ranges[0], &ranges[1]);
}

/* A sorted copy in the arena; NULL if memory runs out. */
static void *sorted(tg_arena *arena, const void *items, size_t count, size_t size,
                    int (*order)(const void *, const void *)) {
    void *copy = tg_arena_take(arena, count, size);
    if (copy && count)
        qsort(memcpy(copy, items, count * size), count, size, order);
    return copy;
}

static tg_status judge_branches(survey *job, tg_error *error) {
    tg_cycle_study *study = &job->study;
    tg_cycles_report *report = job->report;
    const tg_numbers *asked = &study->details.asked;
    for (int b = 0; b < report->branch_count; b++) {
        enter_stage(&study->analysis, (tg_interval){0.5, 1}, b, report->branch_count);
        TG_TRY(tg_cycle_family_trace(&job->families[b], error));
        for (size_t k = 0; k < asked->count; k++)
            TG_TRY(tg_cycles_at_find(&job->families[b], asked->items[k], error));
    }
    report->event_count = (int)study->events.count;
    report->events = sorted(study->arena, study->events.items, study->events.count,
                            sizeof *report->events, by_value_and_mode);
    report->at_count = (int)study->at.count;
    report->at = sorted(study->arena, study->at.items, study->at.count, sizeof *report->at,
                        by_value_and_range);
    return report->events && report->at ? TG_OK : TG_NO_MEMORY(error);
}

static tg_status perform(survey *job, tg_error *error) {
    tg_cycle_study *study = &job->study;
    tg_analysis *analysis = &study->analysis;
    tg_cycles_details *details = &study->details;
    study->arena = tg_report_arena(job->report);
    analysis->stage = (tg_interval){0, 0.1};
    TG_TRY(tg_cycle_origin_find(analysis, &details->origin, &details->coverage.doubts, error));
    TG_TRY(tg_cycle_equations_create(&study->equations, &analysis->varied,
                                     &((tg_balance *)analysis->problem.own)->totals, error));
    TG_TRY(follow_branches(job, error));
    TG_TRY(choose_modes(job, error));
    TG_TRY(judge_branches(job, error));
    analysis->stage = (tg_interval){1, 1};
    TG_TRY(tg_subject_cover(analysis, &analysis->arena, &details->coverage, error));
    job->report->complete = tg_coverage_is_complete(&details->coverage);
    TG_TRY(tg_cycles_show(job->report, details, study->arena, error));
    return analysis->options.output
               ? tg_cycles_write(job->report, details, analysis->options.output, error)
               : TG_OK;
}

tg_status tg_cycles(const tg_case *model, const tg_variation *variation, const double *values,
                    size_t count, const tg_study_options *options, tg_cycles_report **report,
                    tg_error *error) {
    survey job = {.study.analysis.subject = &tg_steady_subject,
                  .report = tg_report_create(sizeof *job.report)};
    tg_cycle_study *study = &job.study;
    tg_status status = job.report ? refuse_forcing(model, options, error) : TG_NO_MEMORY(error);
    if (status == TG_OK)
        status = read_values(variation, values, count, &study->details.asked, error);
    if (status == TG_OK)
        status = tg_subject_begin(&study->analysis, &tg_steady_subject, model, variation, 1,
                                  options, error);
    if (status == TG_OK)
        status = perform(&job, error);
    for (int b = 0; job.families && b < job.report->branch_count; b++)
        tg_orbit_path_free(&job.families[b].path);
    free(study->at.items);
    free(study->events.items);
    free(study->details.asked.items);
    tg_orbit_equations_free(&study->equations);
    tg_subject_free(&study->analysis);
    *report = tg_report_deliver(job.report, status);
    return status;
}
