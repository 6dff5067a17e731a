/* `onset`: each mode's first loss of stability, in theory and in runs of the full equations.
 *
 * The theory only says where to try first, so that agreement between the two is evidence for both.
 * Unless the case fixes the step, it is halved until the measured threshold stops moving. */
#include "report/onset.h"

#include "base/error.h"
#include "base/list.h"
#include "grid/grid.h"
#include "reader/variations.h"
#include "solver/planner.h"
#include "study/growth.h"
#include "study/report.h"
#include "study/subjects.h"

#include <math.h>
#include <stdlib.h>

/* These are shares of the threshold. The search starts with a bracket of FIRST_BRACKET, and locates
 * the threshold to PRECISION for each length of step. It has settled once halving the step moves it
 * by no more than SETTLED. The error that is then left is 8 to 15 times less than that move. */
#define FIRST_BRACKET 0.004
#define PRECISION 2e-6
#define SETTLED 1e-4

/* In units of the reactions' time: the first step, and the least to which a short gamma law may
 * bring it. */
#define STEP 0.42
#define SHORTEST_STEP 1e-5

/* A rate above this share of the reactions' is no error of measurement. */
#define CLEAR_GROWTH 1e-7

enum { MOST_TRIES = 40, MOST_HALVINGS = 8 };

typedef struct {
    tg_analysis analysis;
    tg_onset_report *report;
    tg_onset_details details;
    TG_LIST(tg_onset_run) runs;
    tg_variation range; /* with its low end first */
    int way;            /* 1 if the parameter rises, and -1 if it falls */

    tg_root_crossings *predicted[2]; /* by mode: exact, and on the grid */

    tg_varied varied;        /* the copy of the case that is simulated */
    double rate_scale;       /* of the reactions, at the value that was last prepared */
    int mode;                /* the place of the one that is being studied */
    double step;             /* of its runs */
    double share;            /* to which halving has brought that step */
    double bracket;          /* with which a search starts, as a share of the threshold */
    tg_runs_outcome outcome; /* of the runs with the present step */
} study;

/* The step of a run at the value that was last prepared. The search may have come to faster rates
 * than those for which the step was chosen, and the solver steps the links of a gamma law too. */
static double step_of_run(const study *job) {
    const tg_case *model = job->varied.model;
    if (job->analysis.model->solver.step.value > 0)
        return job->step;
    double longest = 2 * STEP / job->rate_scale;
    for (const tg_delay *each = model->delays; each < model->delays + model->delay_count; each++) {
        if (each->kind == TG_GAMMA && each->length.value > 0)
            longest = fmin(longest, 4 * STEP * each->length.value / each->shape.value);
    }
    return fmin(job->step, job->share * fmax(longest, SHORTEST_STEP / job->rate_scale));
}

/* One run: the present mode's growth at a value of the parameter. */
static tg_status measure(study *job, double value, tg_onset_run *found, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    TG_TRY(tg_analysis_progress(analysis, (double)job->mode / analysis->modes.count, error));
    double prepared = value;
    TG_TRY(analysis->subject->prepare_trial(analysis, &prepared, &job->rate_scale, error));
    TG_TRY(tg_varied_set(&job->varied, &prepared, error));
    const tg_growth_trial trial = {.model = job->varied.model,
                                   .device = &analysis->options.device,
                                   .mode = &analysis->modes.modes[job->mode],
                                   .step = step_of_run(job),
                                   .rate_scale = job->rate_scale};
    double complex rate;
    TG_TRY(analysis->subject->measure(analysis, &trial, &rate, error));
    *found = (tg_onset_run){job->mode, value, creal(rate), cimag(rate)};
    const tg_runs_outcome own = found->growth == INFINITY                        ? TG_RUNS_BLOW_UP
                                : found->growth > CLEAR_GROWTH * job->rate_scale ? TG_RUNS_GROW
                                                                                 : TG_RUNS_DECAY;
    job->outcome = own > job->outcome ? own : job->outcome;
    if (isfinite(found->growth))
        TG_APPEND(&job->runs, *found);
    return job->runs.failed ? TG_NO_MEMORY(error) : TG_OK;
}

/* Chooses the first step and, so that all runs share their kernels, the method. Both keep a margin
 * from the limit that diffusion sets, since the stiffness may change along the search. */
static tg_status choose_step(study *job, double value, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    TG_TRY(analysis->subject->prepare_trial(analysis, &value, &job->rate_scale, error));
    const tg_case *model = analysis->model;
    const double fixed = model->solver.step.value;
    job->step = fixed > 0 ? fixed : STEP / job->rate_scale;
    job->share = 1;
    if (fixed == 0 && model->solver.method != TG_METHOD_AUTO) {
        const double limit = tg_method_traits(model->solver.method).stiffness_limit;
        job->step = fmin(job->step, 0.8 * limit / tg_grid_greatest_stiffness(model));
    }
    if (model->solver.method == TG_METHOD_AUTO)
        job->varied.model->solver.method = job->step * tg_grid_greatest_stiffness(model) > 1.5
                                               ? TG_METHOD_EXPONENTIAL
                                               : TG_METHOD_AUTO;
    return TG_OK;
}

/* Where the line through two runs has no growth; their midpoint if a rate is not finite. Unlike
 * frequencies belong to different roots, and the nearer run has the one that crosses. */
static tg_threshold secant(tg_onset_run a, tg_onset_run b) {
    const double share = a.growth / (a.growth - b.growth);
    if (!isfinite(a.growth - b.growth) || !isfinite(share))
        return (tg_threshold){(a.value + b.value) / 2, NAN};
    const bool unlike = fabs(b.omega - a.omega) > 0.2 * fmax(a.omega, b.omega);
    return (tg_threshold){a.value + share * (b.value - a.value),
                          a.omega + (unlike ? round(share) : share) * (b.omega - a.omega)};
}

/* What a threshold's tolerances are shares of: its size, unless it is near 0. */
static double scale_of(const study *job, double value) {
    const tg_interval exists = job->analysis.exists;
    return fmax(fabs(value), 1e-4 * (exists.high - exists.low));
}

/* The value at a share of the parameter's way through the range in which the state exists. */
static double along(const study *job, double share) {
    const tg_interval exists = job->analysis.exists;
    share = job->way > 0 ? share : 1 - share;
    return share == 1 ? exists.high : exists.low + share * (exists.high - exists.low);
}

/* Widens a bracket from a first guess until growth is negative before and positive after, and then
 * closes it by the secant. The threshold stays NaN if the range holds no such change, or if runs go
 * straight from decaying to blowing up. */
static tg_status find_sign_change(study *job, double guess, tg_threshold *found, tg_error *error) {
    double reach = job->bracket * scale_of(job, guess);
    tg_onset_run ends[2], last;
    *found = (tg_threshold){NAN, NAN};
    TG_TRY(measure(job, guess, &last, error));
    const int side = last.growth > 0;
    ends[side] = last;
    while ((last.growth > 0) == side) {
        ends[side] = last;
        if (last.value == along(job, !side))
            return TG_OK;
        const double value = last.value + (side ? -reach : reach) * job->way;
        TG_TRY(measure(job, fmin(fmax(value, along(job, job->way < 0)), along(job, job->way > 0)),
                       &last, error));
        reach *= 3;
    }
    ends[!side] = last;
    for (int turn = 0; turn < MOST_TRIES; turn++) {
        *found = secant(ends[0], ends[1]);
        /* The secant's error is about the product of its distances from the ends. */
        const double size = scale_of(job, found->value), width = ends[1].value - ends[0].value;
        const double product =
            (found->value - ends[0].value) * (ends[1].value - found->value) / (size * size);
        if ((product < PRECISION / 4 && fabs(width) < 0.05 * size && isfinite(found->omega)) ||
            fabs(width) < PRECISION * size)
            break;
        TG_TRY(
            measure(job, turn % 3 == 2 ? ends[0].value + width / 2 : found->value, &last, error));
        /* Where runs are too wild to be measured, the next search starts nearer. */
        if (isnan(found->omega))
            job->bracket = fmin(job->bracket, fmax(fabs(width) / size / 2, 10 * PRECISION));
        ends[last.growth > 0] = last;
    }
    job->outcome = ends[1].growth == INFINITY ? TG_RUNS_BLOW_UP : TG_RUNS_CROSS;
    found->value = job->outcome == TG_RUNS_CROSS ? found->value : NAN;
    return TG_OK;
}

/* Where the theory has no crossing, a few runs still look for one. `guess` becomes a value at which
 * the mode grows after one at which it decayed, or stays NaN. */
static tg_status look_for_growth(study *job, double *guess, tg_error *error) {
    /* Right beside an end, the seed itself could outweigh a species that is dying out. */
    static const double shares[] = {0.1, 0.55, 0.98};
    bool was_stable = false;
    for (size_t k = 0; k < TG_COUNT(shares) && isnan(*guess); k++) {
        const double value = along(job, shares[k]);
        tg_onset_run found;
        TG_TRY(choose_step(job, value, error));
        TG_TRY(measure(job, value, &found, error));
        *guess = was_stable && found.growth > CLEAR_GROWTH * job->rate_scale ? value : NAN;
        was_stable = found.growth < 0;
    }
    return TG_OK;
}

/* Sets the present mode's simulated threshold, halving the step until that has settled. */
static tg_status simulate(study *job, tg_mode_onset *onset, bool was_stable, tg_error *error) {
    double guess = isfinite(onset->grid.value) ? onset->grid.value : onset->theory.value;
    if (isnan(guess) && was_stable)
        TG_TRY(look_for_growth(job, &guess, error));
    if (isnan(guess))
        return TG_OK;
    TG_TRY(choose_step(job, guess, error));
    job->bracket = FIRST_BRACKET;
    const bool fixed = job->analysis.model->solver.step.value > 0;
    for (int turn = 0, agreed = 0; turn <= MOST_HALVINGS; turn++) {
        const tg_threshold coarse = onset->simulated;
        job->outcome = TG_RUNS_NOT_MADE;
        TG_TRY(find_sign_change(job, guess, &onset->simulated, error));
        const tg_threshold fine = onset->simulated;
        const bool settled =
            fabs(fine.value - coarse.value) <= SETTLED * scale_of(job, fine.value) &&
            !(fabs(fine.omega - coarse.omega) > SETTLED * fine.omega);
        /* A step's error at a kink depends on where the kink falls, so two steps may agree by
         * chance. */
        agreed = settled ? agreed + 1 : 0;
        if (fixed || agreed > job->analysis.kinked || (turn > 0 && isnan(fine.value)))
            return TG_OK;
        guess = isnan(fine.value) ? guess : fine.value;
        job->step /= 2;
        job->share /= 2;
    }
    tg_doubts_add(&job->details.coverage.doubts,
                  "a simulated threshold still moved when the step was last halved");
    return TG_OK;
}

/* The present mode's first loss of stability in theory. `before` gets its unstable roots at the end
 * from which the parameter starts, or -1 if they are not known. */
static void predict(study *job, bool on_grid, tg_threshold *first, int *before) {
    const tg_root_crossings found = job->predicted[on_grid][job->mode];
    const size_t count = found.list.count;
    int unstable = found.unstable;
    for (size_t k = 0; k < count && job->way < 0; k++)
        unstable += found.list.items[k].change;
    *first = (tg_threshold){NAN, NAN};
    *before = found.known.low <= along(job, 0) && along(job, 0) <= found.known.high ? unstable : -1;
    for (size_t k = 0; *before >= 0 && k < count && isnan(first->value); k++) {
        const tg_root_crossing *crossing = &found.list.items[job->way > 0 ? k : count - 1 - k];
        /* A root that only reaches the axis at the end of the range is no loss. */
        const double blur = 1e-9 * tg_analysis_span(&job->analysis, crossing->value);
        const bool inside = fabs(crossing->value - along(job, 1)) > blur;
        if (unstable == 0 && crossing->change != 0 && inside &&
            found.known.low <= crossing->value && crossing->value <= found.known.high) {
            *first = (tg_threshold){crossing->value, crossing->omega};
            if (!on_grid)
                job->details.kinds[job->mode] = crossing->kind;
        }
        unstable += job->way * crossing->change;
        /* Nor is a root unstable that leaves the axis at once, as where a rate starts from 0. */
        if (unstable < *before && fabs(crossing->value - along(job, 0)) <= blur)
            *before = unstable;
    }
    job->details.theory_doubtful |= found.doubt != NULL;
    tg_doubts_add(&job->details.coverage.doubts, found.doubt);
}

/* Notes whether the present mode loses stability before all those studied so far. Of modes that
 * tie, the earlier in the list counts. */
static void rank_mode(study *job) {
    tg_onset_report *report = job->report;
    const tg_mode_onset *modes = report->modes, *onset = &modes[job->mode];
    const double tie = 1e-6 * scale_of(job, onset->simulated.value);
    const int way = job->way;
    if (way * onset->theory.value <
        (report->first_in_theory < 0
             ? INFINITY
             : way * modes[report->first_in_theory].theory.value - 1e-3 * tie))
        report->first_in_theory = job->mode;
    if (way * onset->simulated.value <
        (report->first_simulated < 0 ? INFINITY
                                     : way * modes[report->first_simulated].simulated.value - tie))
        report->first_simulated = job->mode;
}

static tg_status list_modes(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    tg_onset_report *report = job->report;
    tg_mode_onset *modes =
        tg_arena_take(tg_report_arena(report), (size_t)analysis->modes.count, sizeof *modes);
    tg_runs_outcome *outcomes =
        tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof *outcomes);
    job->details.outcomes = outcomes;
    job->details.kinds =
        tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof(char *));
    if (!modes || !outcomes || !job->details.kinds)
        return TG_NO_MEMORY(error);
    *report = (tg_onset_report){.mode_count = analysis->modes.count,
                                .modes = modes,
                                .first_in_theory = -1,
                                .first_simulated = -1};
    for (job->mode = 0; job->mode < report->mode_count; job->mode++) {
        tg_mode_onset *onset = &modes[job->mode];
        int before;
        *onset = (tg_mode_onset){
            .mode = tg_analysis_mode_at(analysis, analysis->eigenvalue_scale, job->mode),
            .simulated = {NAN, NAN}};
        predict(job, false, &onset->theory, &before);
        predict(job, true, &onset->grid, &before);
        job->outcome = TG_RUNS_NOT_MADE;
        TG_TRY(simulate(job, onset, before == 0, error));
        outcomes[job->mode] = job->outcome;
        if (job->outcome > TG_RUNS_CROSS ||
            (isfinite(onset->simulated.value) && isnan(onset->grid.value)))
            tg_doubts_add(
                &job->details.coverage.doubts,
                analysis->model->solver.step.value > 0
                    ? "runs grew where the theory has them decay; solver.step may be too long"
                    : "runs grew where the theory has them decay");
        job->details.unstable_already += before > 0;
        rank_mode(job);
    }
    return TG_OK;
}

static tg_status perform(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    TG_TRY(tg_subject_choose_modes(analysis, error));
    TG_TRY(tg_varied_create(&job->varied, analysis->given, analysis->variations, 1, error));
    job->varied.model->uses_steady = false; /* each run is given its history */
    TG_TRY(tg_subject_cover(analysis, &analysis->arena, &job->details.coverage, error));
    for (int on_grid = 0; on_grid < 2; on_grid++) {
        tg_root_crossings *found = job->predicted[on_grid] =
            tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof *found);
        analysis->stage = (tg_interval){0.1 * on_grid, 0.1 * (on_grid + 1)};
        TG_TRY(found ? analysis->subject->find_crossings(analysis, on_grid, found, error)
                     : TG_NO_MEMORY(error));
    }
    analysis->stage = (tg_interval){0.2, 1};
    TG_TRY(list_modes(job, error));
    TG_TRY(tg_onset_show(job->report, &job->details, tg_report_arena(job->report), error));
    if (!analysis->options.output)
        return TG_OK;
    job->details.runs = job->runs.items;
    job->details.run_count = job->runs.count;
    TG_TRY(tg_subject_find_leading(analysis, true, &job->details.leading, error));
    return tg_onset_write(job->report, &job->details, analysis->options.output, error);
}

tg_status tg_onset(const tg_case *model, const tg_variation *variation,
                   const tg_study_options *options, tg_onset_report **report, tg_error *error) {
    study job = {.report = tg_report_create(sizeof *job.report), .range = *variation, .way = 1};
    if ((job.details.falling = variation->low > variation->high)) {
        job.range.low = variation->high;
        job.range.high = variation->low;
        job.way = -1;
    }
    tg_status status = tg_subject_begin(&job.analysis, tg_subject_of(model, options), model,
                                        &job.range, 1, options, error);
    if (status == TG_OK)
        status = job.report ? perform(&job, error) : TG_NO_MEMORY(error);
    tg_varied_free(&job.varied);
    free(job.runs.items);
    for (int on_grid = 0; on_grid < 2; on_grid++) {
        for (int m = 0; job.predicted[on_grid] && m < job.analysis.modes.count; m++)
            free(job.predicted[on_grid][m].list.items);
    }
    tg_subject_free(&job.analysis);
    *report = tg_report_deliver(job.report, status);
    return status;
}
