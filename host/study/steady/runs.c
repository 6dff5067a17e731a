#include "study/steady/runs.h"

#include "base/error.h"
#include "solver/simulation.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_SAMPLES = 48, MOST_SAMPLES = 50000 };

#define FAINT 1e-10 /* as a share of a density: far above rounding, and far below the seed */

typedef struct {
    tg_growth_run run;
    const tg_solution *solution;
    double *amplitudes; /* by species: of the last sample */
} measurement;

tg_status tg_steady_prepare_trial(tg_analysis *analysis, double *value, double *rate_scale,
                                  tg_error *error) {
    TG_TRY(tg_branch_solve_at(&analysis->branch, *value, &analysis->work, error));
    *rate_scale = analysis->work.kind->rate_scale(&analysis->work);
    return TG_OK;
}

static void set_base(measurement *job, int species) {
    job->solution->kind->field(job->solution, species, job->run.cells, job->run.base);
}

/* A species' scale is its peak. One that is absent takes the largest of the others', or else 1. */
static void set_scales(measurement *job) {
    tg_growth_run *run = &job->run;
    const int count = run->trial->model->species_count;
    double largest = 0;
    for (int s = 0; s < count; s++) {
        set_base(job, s);
        for (size_t n = 0; n < run->cells; n++)
            run->scales[s] = fmax(run->scales[s], fabs(run->base[n]));
        largest = fmax(largest, run->scales[s]);
    }
    for (int s = 0; s < count; s++)
        run->scales[s] = run->scales[s] > 0 ? run->scales[s] : largest > 0 ? largest : 1;
}

/* Whether a run's other modes are no longer faint beside the one that is measured. */
static bool has_strayed(const tg_growth_run *run, int species, double amplitude) {
    const double faint = fmax(FAINT * run->scales[species], 0.01 * fabs(amplitude));
    for (size_t n = 0; n < run->cells; n++) {
        if (fabs(run->field[n] - run->base[n] - amplitude * run->shape[n]) > faint)
            return true;
    }
    return false;
}

/* Other modes may be unstable, and grow out of rounding. They are then taken out again, which to
 * first order leaves the measured one as it was. */
static tg_status take_sample(void *context, double elapsed, tg_error *error) {
    measurement *job = context;
    tg_growth_run *run = &job->run;
    const int count = run->trial->model->species_count;
    const tg_status status = tg_simulation_advance(run->sim, elapsed, error);
    /* A run that cannot take its first step has not blown up, and its own message says more. */
    if (status == TG_FAILED && tg_simulation_time(run->sim) > 0 &&
        tg_simulation_status(run->sim, NULL) == TG_OK) {
        run->ran_away = true;
        return TG_OK;
    }
    TG_TRY(status);
    bool strayed = false;
    for (int s = 0; s < count; s++) {
        double largest;
        set_base(job, s);
        TG_TRY(tg_growth_read(run, s, &job->amplitudes[s], &largest, error));
        run->ran_away |= largest > TG_NOT_SMALL * run->scales[s];
        strayed |= has_strayed(run, s, job->amplitudes[s]);
        tg_growth_record(run, s, job->amplitudes[s]);
    }
    for (int s = 0; s < count && strayed; s++) {
        set_base(job, s);
        tg_growth_write(run, s, job->amplitudes[s]);
    }
    return TG_OK;
}

/* Samples are a whole number of steps apart. */
static tg_status measure(measurement *job, tg_stability_problem *problem,
                         const tg_growth_trial *trial, double complex *rate, tg_error *error) {
    tg_growth_run *run = &job->run;
    TG_TRY(problem->kind->prepare_run(job->solution, trial->model, error));
    TG_TRY(tg_growth_begin(run, trial, error));
    set_scales(job);
    for (int s = 0; s < trial->model->species_count; s++) {
        set_base(job, s);
        tg_growth_write(run, s, tg_growth_seed(run, s));
    }
    TG_TRY(tg_simulation_disturbed(run->sim, error));
    const tg_growth_sampler sampler = {
        .take = take_sample,
        .context = job,
        .least = LEAST_SAMPLES,
        .most = MOST_SAMPLES,
        .interval = trial->step * fmax(1, floor(tg_growth_interval(trial) / trial->step)),
        .neutral = !problem->kind->is_isolated(problem, job->solution->state, false)};
    return tg_growth_follow(run, &sampler, rate, error);
}

tg_status tg_steady_measure(tg_analysis *analysis, const tg_growth_trial *trial,
                            double complex *rate, tg_error *error) {
    measurement job = {.solution = &analysis->work,
                       .amplitudes = calloc((size_t)trial->model->species_count, sizeof(double))};
    const tg_status status = job.amplitudes ? measure(&job, &analysis->problem, trial, rate, error)
                                            : TG_NO_MEMORY(error);
    free(job.amplitudes);
    tg_growth_free(&job.run);
    return status;
}
