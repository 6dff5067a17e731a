/* The work of `sweep`. A member is the case at one value, or pair of values, of what is varied.
 * Well-mixed members run in batches inside one kernel, as an ensemble, and the rest one by one in
 * the general solver. MPI ranks take the members in turn. */
#include "report/sweep.h"
#include "base/stop.h"
#include "base/system.h"
#include "device/choose.h"
#include "device/device.h"
#include "device/team/team.h"
#include "io/dataset_file.h"
#include "io/file_state.h"
#include "io/paths.h"
#include "model/forcing/seasons.h"
#include "model/vary.h"
#include "reader/variations.h"
#include "solver/ensemble/ensemble.h"
#include "solver/ensemble/watch.h"
#include "solver/observe.h"
#include "study/regime/regime.h"
#include "study/report.h"
#include "study/sweep_gather.h"

#include <math.h>
#include <stdlib.h>

#define MOST_MEMBERS 1e6

/* The records in the history of an ensemble's member, at the first try and at the last. */
enum { FIRST_RING = 128, LARGEST_RING = 32768 };

/* The most species, hidden ones included, with which a case runs as an ensemble. */
enum { LARGEST_ENSEMBLE = 160 };

typedef struct {
    const tg_case *given;
    const tg_variation *variations;
    tg_study_options options;
    tg_varied varied;
    size_t first, stride; /* this rank has the members first + k stride */

    tg_sweep_report *report;
    tg_sweep_point *points; /* the report's */
    double *ranges;         /* by member: the least, and then the greatest, of each species */
    tg_sweep_results results;
    size_t finished, running; /* counts of members */
    bool defers_stop;

    tg_ensemble ensemble;
    size_t *members;   /* by place in the ensemble's batch */
    tg_watch *watches; /* likewise */
    bool *too_slow;    /* by member: its steps stayed too short for the ensemble */
    size_t member;     /* the one that is running alone */
} sweep;

/* From now on there are results to lose, so a signal waits until the file is written. */
static void defer_stop(sweep *job) {
    if (!job->defers_stop && job->options.output)
        tg_stop_defer();
    job->defers_stop = job->options.output != NULL;
}

/* The n-th value of a variation. */
static double value_of(const tg_variation *variation, size_t n) {
    if (variation->values)
        return variation->values[n];
    const double share = variation->count > 1 ? (double)n / (double)(variation->count - 1) : 0;
    return share == 1 ? variation->high
                      : variation->low + share * (variation->high - variation->low);
}

static bool show_progress(void *context, double done) {
    const sweep *job = context;
    const tg_study_options *options = &job->options;
    return !options->progress ||
           options->progress(options->context,
                             ((double)job->finished + done * (double)job->running) /
                                 (double)job->report->point_count * (double)job->stride);
}

/* Passes on a note of the member that runs alone, with its values in front. */
static void show_note(void *context, const char *text) {
    const sweep *job = context;
    tg_text note = {0};
    for (int k = 0; k < job->varied.count; k++)
        tg_text_printf(&note, "%s%s = %.7g", k ? " and " : "with ", job->variations[k].name,
                       job->points[job->member].values[k]);
    tg_text_printf(&note, ", %s", text);
    if (job->options.note && !note.failed)
        job->options.note(job->options.context, note.data);
    tg_text_free(&note);
}

/* Gives the case a member's values, and starts its watch. A member whose history needs a steady
 * state that does not exist is marked as failed. */
static tg_status begin_member(sweep *job, size_t member, tg_watch *watch, tg_error *error) {
    const tg_status status = tg_varied_set(&job->varied, job->points[member].values, error);
    if (status == TG_FAILED ||
        !tg_watch_begin(watch, job->varied.model, job->options.from_given ? job->options.from : -1))
        return TG_NO_MEMORY(error);
    watch->finished = watch->failed = status != TG_OK;
    return TG_OK;
}

/* Judges a finished member's regime, and keeps its ranges. The file also gets its stroboscopic
 * samples, and the extrema of its means and variances. */
static tg_status record_member(sweep *job, size_t member, const tg_watch *watch, bool has_exponent,
                               tg_error *error) {
    const size_t species = (size_t)job->given->species_count, size = 2 + (size_t)watch->channels;
    if (watch->samples.failed)
        return TG_NO_MEMORY(error);
    if (!tg_regime_judge(job->varied.model, watch, has_exponent && !watch->switched,
                         &job->points[member]))
        return TG_NO_MEMORY(error);
    job->results.switched |= has_exponent && watch->switched;
    for (size_t s = 0; s < species && !watch->failed; s++) {
        job->ranges[2 * species * member + s] = watch->low[s];
        job->ranges[2 * species * member + species + s] = watch->high[s];
    }
    for (size_t n = 0; n < watch->samples.count && !watch->failed && job->options.output;
         n += size) {
        const double tag = watch->samples.items[n + 1];
        if (tag < TG_TAG_STROBE || tag >= 2 * (double)(job->results.sample_size - TG_SAMPLE_VALUES))
            continue;
        TG_APPEND(&job->results.samples, (double)member);
        for (size_t k = 0; k + 1 < job->results.sample_size; k++)
            TG_APPEND(&job->results.samples, watch->samples.items[n + k]);
    }
    job->finished++;
    defer_stop(job);
    return job->results.samples.failed ? TG_NO_MEMORY(error) : TG_OK;
}

/* Runs a member in the general solver. The linearised equations can be undefined where the member's
 * own are fine, as with sqrt(u) at u = 0, so one that fails is run again without its exponent. */
static tg_status run_alone(sweep *job, size_t member, tg_error *error) {
    tg_watch watch = {.failed = true};
    tg_status status = TG_OK;
    bool tangent = true;
    const tg_study_options options = {.device = job->options.device,
                                      .progress = show_progress,
                                      .context = job,
                                      .note = show_note};
    job->running = 1;
    job->member = member;
    for (int attempt = job->options.no_lyapunov;
         attempt < 2 && watch.failed && !watch.stalled && status == TG_OK; attempt++) {
        tangent = attempt == 0;
        status = begin_member(job, member, &watch, error);
        if (status == TG_OK && !watch.finished)
            status = tg_observe(job->varied.model, &options, tangent, &watch, error);
    }
    if (watch.stalled && error)
        show_note(job, error->message);
    if (status == TG_OK)
        status = record_member(job, member, &watch, tangent, error);
    tg_watch_free(&watch);
    return status;
}

static tg_status run_batch(sweep *job, tg_error *error) {
    const tg_status status = tg_ensemble_run(&job->ensemble, show_progress, job, error);
    for (size_t n = 0; n < job->running; n++) {
        job->too_slow[job->members[n]] = job->watches[n].stalled;
        if (job->watches[n].finished)
            TG_TRY(record_member(job, job->members[n], &job->watches[n], !job->options.no_lyapunov,
                                 error));
    }
    job->running = 0;
    return status;
}

/* Offers the ensemble every member that has not finished, and counts those that it could take. */
static tg_status run_round(sweep *job, size_t *offered, tg_error *error) {
    *offered = 0;
    for (size_t member = job->first; member < job->report->point_count; member += job->stride) {
        if (job->points[member].regime || job->too_slow[member])
            continue;
        tg_watch *watch = &job->watches[job->running];
        TG_TRY(begin_member(job, member, watch, error));
        if (watch->failed || !tg_ensemble_admits(&job->ensemble))
            continue;
        ++*offered;
        job->members[job->running++] = member;
        TG_TRY(tg_ensemble_add(&job->ensemble, watch, error));
        if (job->running == (size_t)job->ensemble.capacity)
            TG_TRY(run_batch(job, error));
    }
    return run_batch(job, error);
}

static void free_watches(sweep *job) {
    for (int n = 0; job->watches && n < job->ensemble.capacity; n++)
        tg_watch_free(&job->watches[n]);
    free(job->watches);
    free(job->members);
    job->watches = NULL;
    job->members = NULL;
}

/* Runs what it can in the ensemble. Members whose history outgrows its ring buffer run again with a
 * larger one. */
static tg_status run_together(sweep *job, tg_error *error) {
    const size_t count = job->report->point_count;
    const double began = tg_seconds();
    tg_device_info device;
    TG_TRY(tg_device_choose(&job->options.device, 16.0 * (double)count, job->given->solver.single,
                            &device, error));
    if (!device.has_double ||
        tg_varied_set(&job->varied, job->points[count / 2].values, NULL) != TG_OK)
        return TG_OK;
    TG_TRY(tg_ensemble_create(&job->ensemble, job->varied.model, !job->options.no_lyapunov, &device,
                              &job->options.device, error));
    job->too_slow = calloc(count, sizeof *job->too_slow);
    if (!job->too_slow)
        return TG_NO_MEMORY(error);
    size_t waiting = job->ensemble.lowered.species_count <= LARGEST_ENSEMBLE &&
                             job->ensemble.program.switches.jump_count == 0
                         ? (count + job->stride - 1 - job->first) / job->stride
                         : 0;
    for (int ring = FIRST_RING; ring <= LARGEST_RING && waiting > 0; ring *= 4) {
        free_watches(job);
        TG_TRY(tg_ensemble_begin(&job->ensemble, waiting, ring, error));
        if (ring == FIRST_RING)
            job->report->compile_seconds = tg_seconds() - began;
        job->watches = calloc((size_t)job->ensemble.capacity, sizeof *job->watches);
        job->members = calloc((size_t)job->ensemble.capacity, sizeof *job->members);
        if (!job->watches || !job->members)
            return TG_NO_MEMORY(error);
        const size_t before = job->finished;
        TG_TRY(run_round(job, &waiting, error));
        waiting -= job->finished - before;
    }
    return TG_OK;
}

static tg_status run_all(sweep *job, tg_error *error) {
    if (job->given->dimensions == 0)
        TG_TRY(run_together(job, error));
    for (size_t member = job->first; member < job->report->point_count; member += job->stride) {
        if (!job->points[member].regime)
            TG_TRY(run_alone(job, member, error));
    }
    return TG_OK;
}

/* Gives each member its values, and refuses any that the case does not allow before one has run. */
static tg_status list_members(sweep *job, size_t count, tg_error *error) {
    const size_t species = (size_t)job->given->species_count,
                 inner = job->varied.count > 1 ? job->variations[1].count : 1;
    tg_case *model = job->varied.model;
    job->report->point_count = count;
    job->report->points = job->points =
        tg_arena_take(tg_report_arena(job->report), count, sizeof *job->points);
    job->ranges = tg_arena_take(tg_report_arena(job->report), 2 * species * count, sizeof(double));
    if (!job->points || !job->ranges)
        return TG_NO_MEMORY(error);
    for (size_t n = 0; n < 2 * species * count; n++)
        job->ranges[n] = NAN;
    model->uses_steady = false; /* a missing steady state fails its member, and not the sweep */
    for (size_t n = 0; n < count; n++) {
        const double *low = job->ranges + 2 * species * n;
        job->points[n] = (tg_sweep_point){
            .values = {value_of(job->variations, n / inner),
                       job->varied.count > 1 ? value_of(job->variations + 1, n % inner) : NAN},
            .period = NAN,
            .lyapunov = NAN,
            .low = low,
            .high = low + species};
        TG_TRY(tg_varied_set(&job->varied, job->points[n].values, error));
        TG_TRY(tg_seasons_check(model, model->period.value, model->impulse_count, error));
        if (job->options.from_given &&
            !(job->options.from >= 0 && job->options.from < model->end.value))
            return TG_FAIL(error, TG_INVALID,
                           "--from must lie from 0 to below time.end, %g; to run longer, add --set "
                           "time.end=...",
                           model->end.value);
    }
    model->uses_steady = job->given->uses_steady;
    return TG_OK;
}

static bool all_failed(const sweep *job) {
    for (size_t n = 0; n < job->report->point_count; n++) {
        if (tg_regime_named(job->points[n].regime) != TG_REGIME_FAILED)
            return false;
    }
    return true;
}

/* Writes the finished members, after work that ended with `outcome`. If that is an error, its
 * message gains where they are. */
static tg_status save(const sweep *job, tg_status outcome, tg_error *error) {
    const bool complete = job->finished == job->report->point_count;
    tg_dataset file = {0};
    const tg_status status = tg_sweep_write(&job->results, job->options.output, &file, error);
    tg_file_state state = TG_FILE_FAILED;
    if (complete)
        state = all_failed(job) ? TG_FILE_FAILED : TG_FILE_FINISHED;
    else if (outcome == TG_STOPPED || (outcome == TG_OK && tg_stop_requested()))
        state = TG_FILE_STOPPED;
    file.rolls_back = state == TG_FILE_FAILED && !complete;
    if (status == TG_OK)
        tg_dataset_text(&file, NC_GLOBAL, "status", tg_file_state_name(state));
    TG_TRY(tg_dataset_finish(&file, status, error));
    if (outcome != TG_OK)
        tg_dataset_locate_partial(&file, job->options.output, "members that finished",
                                  job->finished, error);
    return TG_OK;
}

static tg_status perform(sweep *job, int count, tg_error *error) {
    double members = 1;
    if (count < 1 || count > 2)
        return TG_FAIL(error, TG_INVALID, "a sweep varies one parameter or two");
    for (int k = 0; k < count; k++) {
        members *= (double)job->variations[k].count;
        if (members == 0)
            return TG_FAIL(
                error, TG_INVALID,
                "a sweep needs to know how many values: --vary %s=LO:HI:N, or %s=V1,V2,...",
                job->variations[k].name, job->variations[k].name);
    }
    if (members > MOST_MEMBERS)
        return TG_FAIL(error, TG_INVALID, "that makes %.0f members, and the limit is %.0f", members,
                       MOST_MEMBERS);
    const char *output = job->options.output;
    if (output) /* ranks that tried the lock together would find it taken */
        TG_TRY(tg_world()->rank == 0 ? tg_dataset_check_free(output, job->given, error)
                                     : tg_path_check_output(output, job->given, error));
    TG_TRY(tg_varied_create(&job->varied, job->given, job->variations, count, error));
    TG_TRY(list_members(job, (size_t)members, error));
    const double began = tg_seconds();
    job->first = (size_t)tg_world()->rank;
    job->stride = (size_t)tg_world()->size;
    if (job->stride > 1) /* the other ranks may finish members before this one does */
        defer_stop(job);
    tg_status status = run_all(job, error);
    TG_TRY(tg_sweep_gather(&job->results, job->points, job->ranges, &job->finished, error));
    if (job->first > 0)
        return status;
    job->report->seconds = tg_seconds() - began - job->report->compile_seconds;
    if (job->options.output && job->finished > 0)
        TG_TRY(save(job, status, error));
    /* If members are missing, the rank that failed says why. */
    return status == TG_OK && job->finished == (size_t)members
               ? tg_sweep_present(&job->results, tg_report_arena(job->report), error)
               : status;
}

tg_status tg_sweep(const tg_case *model, const tg_variation *variations, int count,
                   const tg_study_options *options, tg_sweep_report **report, tg_error *error) {
    sweep job = {
        .given = model, .variations = variations, .report = tg_report_create(sizeof **report)};
    job.results =
        (tg_sweep_results){.model = model,
                           .variations = variations,
                           .variation_count = count,
                           .report = job.report,
                           .sample_size = TG_SAMPLE_VALUES + (size_t)model->species_count *
                                                                 (model->dimensions ? 2 : 1),
                           .no_lyapunov = options && options->no_lyapunov};
    if (options)
        job.options = *options;
    const tg_status status = job.report ? perform(&job, count, error) : TG_NO_MEMORY(error);
    if (job.defers_stop)
        tg_stop_allow();
    free_watches(&job);
    free(job.too_slow);
    tg_ensemble_free(&job.ensemble);
    tg_varied_free(&job.varied);
    free(job.results.samples.items);
    *report = tg_report_deliver(job.report, status);
    return status;
}
