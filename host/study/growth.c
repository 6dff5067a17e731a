/* The amplitude of the mode in each species is sampled at equal intervals, and the matrix pencil
 * method (pencil.h) gives its leading exponent. */
#include "study/growth.h"

#include "base/error.h"
#include "solver/simulation.h"
#include "study/pencil.h"

#include <math.h>
#include <stdlib.h>

#define NOISE 1e-15 /* round-off, as a share of each density */

tg_status tg_growth_begin(tg_growth_run *run, const tg_growth_trial *trial, tg_error *error) {
    tg_case *model = trial->model;
    const size_t cells = (size_t)tg_case_cell_count(model);
    *run = (tg_growth_run){.trial = trial, .cells = cells};
    model->solver.single = false;
    model->solver.step.value = trial->step;
    model->solver.tolerance.value = 1e-12; /* the history must resolve the disturbance */
    TG_TRY(tg_simulation_create(model, trial->device, &run->sim, error));
    run->shape = calloc(3 * cells + (size_t)model->species_count, sizeof *run->shape);
    if (!run->shape)
        return TG_NO_MEMORY(error);
    run->field = run->shape + cells;
    run->base = run->field + cells;
    run->scales = run->base + cells;
    tg_grid_mode_shape(model, trial->mode, run->shape);
    return TG_OK;
}

void tg_growth_free(tg_growth_run *run) {
    tg_simulation_free(run->sim);
    free(run->shape);
    free(run->amplitudes.items);
}

/* The shares are unequal, so that no symmetry of the equations hides a root. */
double tg_growth_seed(const tg_growth_run *run, int species) {
    return TG_SEED * run->scales[species] * (0.3 + fmod(0.7 + 0.618 * species, 1));
}

void tg_growth_write(tg_growth_run *run, int species, double amplitude) {
    for (size_t n = 0; n < run->cells; n++)
        run->field[n] = isnan(run->shape[n]) ? 0 : run->base[n] + amplitude * run->shape[n];
    tg_simulation_write(run->sim, species, run->field);
}

tg_status tg_growth_read(tg_growth_run *run, int species, double *amplitude, double *largest,
                         tg_error *error) {
    TG_TRY(tg_simulation_read(run->sim, species, run->field, error));
    double along = 0, size = 0;
    *largest = 0;
    for (size_t n = 0; n < run->cells; n++) {
        if (isnan(run->shape[n]))
            continue;
        const double difference = run->field[n] - run->base[n];
        along += run->shape[n] * difference;
        size += run->shape[n] * run->shape[n];
        *largest = fmax(*largest, fabs(difference));
    }
    *amplitude = along / size;
    return TG_OK;
}

void tg_growth_record(tg_growth_run *run, int species, double amplitude) {
    TG_APPEND(&run->amplitudes, amplitude / run->scales[species] / TG_SEED);
}

double tg_growth_interval(const tg_growth_trial *trial) {
    return 1.7 / trial->rate_scale;
}

static size_t sample_count(const tg_growth_run *run) {
    return run->amplitudes.count / (size_t)run->trial->model->species_count;
}

/* In units of the seed. A short step changes a density by less, so more of that is rounded away. */
static double noise_of(const tg_growth_run *run) {
    return NOISE / TG_SEED * fmax(1, 0.1 / (run->trial->step * run->trial->rate_scale));
}

/* Whether the latest sample is all but lost in round-off. */
static bool is_faint(const tg_growth_run *run) {
    for (size_t s = 1; s <= (size_t)run->trial->model->species_count; s++) {
        if (fabs(run->amplitudes.items[run->amplitudes.count - s]) >= 1e3 * noise_of(run))
            return false;
    }
    return true;
}

/* The leading exponent of what follows the first `skipped` share of the samples. */
static double complex estimate(const tg_growth_run *run, const tg_growth_sampler *sampler,
                               double skipped) {
    const size_t channels = (size_t)run->trial->model->species_count,
                 first = (size_t)(skipped * (double)sample_count(run));
    return tg_pencil(&(tg_signal){run->amplitudes.items + first * channels,
                                  sample_count(run) - first, channels, noise_of(run),
                                  sampler->neutral}) /
           sampler->interval;
}

/* The largest amplitude between two shares of the samples. */
static double envelope(const tg_growth_run *run, double from, double to) {
    double largest = 0;
    for (size_t k = (size_t)(from * (double)run->amplitudes.count);
         (double)k < to * (double)run->amplitudes.count; k++)
        largest = fmax(largest, fabs(run->amplitudes.items[k]));
    return largest;
}

/* A long delay makes a train of echoes, which holds more exponents than the pencil can tell apart.
 * Its estimates then disagree, and one that says growth is overruled if the signal plainly fades.
 */
static double complex overrule(const tg_growth_run *run, double interval, double complex rate) {
    const double late = fmax(envelope(run, 2.0 / 3, 1), noise_of(run)),
                 early = envelope(run, 1.0 / 3, 2.0 / 3);
    if (run->ran_away || !(creal(rate) >= 0) || (late > 0.3 * early && !is_faint(run)))
        return rate;
    return 3 * log(fmin(late / early, 0.3)) / (interval * (double)sample_count(run));
}

/* It runs on until the estimates from two windows agree; a rate far from 0 need not be exact. */
tg_status tg_growth_follow(tg_growth_run *run, const tg_growth_sampler *sampler,
                           double complex *rate, tg_error *error) {
    const double memory = tg_simulation_plan(run->sim)->longest_delay, interval = sampler->interval;
    const double least = fmin(fmax(sampler->least, 12 * memory / interval), sampler->most);
    /* Samples that are far apart cost more, so there are fewer. */
    const double most =
        fmax(3 * least, sampler->most * fmin(1, tg_growth_interval(run->trial) / interval));
    bool over = false; /* the disturbance is no longer small, or no longer there */
    bool agreed = false;
    *rate = NAN;
    for (size_t wanted = (size_t)least; (double)wanted <= most; wanted += wanted / 2) {
        for (int faint = 0; sample_count(run) < wanted && !over;) {
            TG_TRY(
                sampler->take(sampler->context, interval * (double)(sample_count(run) + 1), error));
            if (run->amplitudes.failed)
                return TG_NO_MEMORY(error);
            faint = !run->ran_away && is_faint(run) ? faint + 1 : 0;
            over = run->ran_away || faint * interval > memory + 3 * interval;
        }
        const double complex early = estimate(run, sampler, 0.35);
        *rate = estimate(run, sampler, 0.55);
        /* For long there has been nothing but an offset. */
        const bool empty = isnan(creal(early)) && isnan(creal(*rate)) && (double)wanted > 8 * least;
        agreed = cabs(*rate - early) <
                 1e-7 * cabs(*rate) + 1e-4 * fabs(creal(*rate)) + 1e-9 * run->trial->rate_scale;
        if (over || empty || agreed)
            break;
    }
    *rate = agreed ? *rate : overrule(run, interval, *rate);
    if (isnan(creal(*rate)))
        *rate = run->ran_away ? INFINITY : -INFINITY;
    return TG_OK;
}
