/* The amplitude of the mode in each species is sampled at equal intervals, and the matrix pencil
 * method (pencil.h) gives its leading exponent. */
#include "study/growth.h"

#include "base/error.h"
#include "base/list.h"
#include "grid/grid.h"
#include "solver/simulation.h"
#include "study/pencil.h"

#include <fftw3.h>
#include <math.h>

/* As shares of each density. Nonlinear terms shift a rate by the square of the disturbance. */
#define SEED 1e-6    /* the disturbance at the start */
#define LARGEST 1e-3 /* one that is no longer small */
#define NOISE 1e-15  /* round-off */

enum { FIRST_SAMPLES = 48, MOST_SAMPLES = 50000 };

typedef struct {
    const tg_growth_trial *trial;
    tg_simulation *sim;
    size_t cells, place;                 /* `place` is the mode's among the cosines */
    double *field, *undisturbed, *shape; /* by cell */
    double *scales;        /* by species: the size against which its disturbance is measured */
    fftw_plan cosines;     /* NULL unless they are the modes */
    tg_numbers amplitudes; /* by sample, by species, in units of SEED */
    bool unusable;         /* the disturbance is no longer small, or no longer there */
    bool ran_away;         /* it is no longer small */
    double last;           /* its latest amplitude, in the species where that is largest */
} measurement;

static tg_status set_up_case(const tg_growth_trial *trial, tg_error *error) {
    tg_case *model = trial->model;
    TG_TRY(trial->solution->kind->prepare_run(trial->solution, model, error));
    model->solver.single = false;
    model->solver.step.value = trial->step;
    model->solver.tolerance.value = 1e-12; /* the history must resolve the disturbance */
    return TG_OK;
}

/* Sets `undisturbed` to a species' density on the solution, at the time t. */
static void read_solution(measurement *p, int species, double t) {
    const tg_solution *solution = p->trial->solution;
    solution->kind->field(solution, species, t, p->cells, p->undisturbed);
}

/* A species' scale is its peak. One that is absent takes the largest of the others', or else 1. */
static void set_scales(measurement *p) {
    const int count = p->trial->model->species_count;
    double largest = 0;
    for (int s = 0; s < count; s++) {
        read_solution(p, s, 0);
        for (size_t n = 0; n < p->cells; n++)
            p->scales[s] = fmax(p->scales[s], fabs(p->undisturbed[n]));
        largest = fmax(largest, p->scales[s]);
    }
    for (int s = 0; s < count; s++)
        p->scales[s] = p->scales[s] > 0 ? p->scales[s] : largest > 0 ? largest : 1;
}

static tg_status seed(measurement *p, tg_error *error) {
    set_scales(p);
    for (int s = 0; s < p->trial->model->species_count; s++) {
        read_solution(p, s, 0);
        /* Unequal shares, so that no symmetry of the equations hides a root. */
        const double size = SEED * p->scales[s] * (0.3 + fmod(0.7 + 0.618 * s, 1));
        for (size_t n = 0; n < p->cells; n++)
            p->field[n] = isnan(p->shape[n]) ? 0 : p->undisturbed[n] + size * p->shape[n];
        tg_simulation_write(p->sim, s, p->field);
    }
    return tg_simulation_disturbed(p->sim, error);
}

static tg_status prepare(measurement *p, tg_error *error) {
    const tg_case *model = p->trial->model;
    TG_TRY(set_up_case(p->trial, error));
    TG_TRY(tg_simulation_create(model, p->trial->device, &p->sim, error));
    p->cells = (size_t)tg_case_cell_count(model);
    p->field = fftw_alloc_real(p->cells);
    p->scales = calloc((size_t)model->species_count, sizeof *p->scales);
    p->shape = calloc(p->cells, sizeof *p->shape);
    p->undisturbed = calloc(p->cells, sizeof *p->undisturbed);
    if (!p->field || !p->scales || !p->shape || !p->undisturbed)
        return TG_NO_MEMORY(error);
    tg_grid_mode_shape(model, p->trial->mode, p->shape);
    if (model->habitat.cells || tg_grid_shape(model).wraps)
        return seed(p, error);
    int sizes[3] = {1};
    const int rank = model->dimensions ? model->dimensions : 1;
    for (int n = 0; n < rank; n++) {
        sizes[n] = (int)tg_case_cells(model, rank - 1 - n);
        p->place = p->place * (size_t)sizes[n] + (size_t)p->trial->mode->index[rank - 1 - n];
    }
#pragma omp critical(tg_fftw_planner)
    p->cosines =
        fftw_plan_r2r(rank, sizes, p->field, p->field,
                      (fftw_r2r_kind[]){FFTW_REDFT10, FFTW_REDFT10, FFTW_REDFT10}, FFTW_ESTIMATE);
    return seed(p, error);
}

/* The mode's amplitude in `field`, which this overwrites. */
static double project(const measurement *p) {
    if (p->cosines) {
        fftw_execute(p->cosines);
        return p->field[p->place] / (double)p->cells;
    }
    double along = 0, size = 0;
    for (size_t n = 0; n < p->cells; n++) {
        along += isnan(p->shape[n]) ? 0 : p->shape[n] * p->field[n];
        size += isnan(p->shape[n]) ? 0 : p->shape[n] * p->shape[n];
    }
    return along / size;
}

static tg_status take_sample(measurement *p, tg_error *error) {
    p->last = 0;
    for (int s = 0; s < p->trial->model->species_count; s++) {
        TG_TRY(tg_simulation_read(p->sim, s, p->field, error));
        read_solution(p, s, tg_simulation_time(p->sim));
        for (size_t n = 0; n < p->cells; n++) {
            p->field[n] = (p->field[n] - p->undisturbed[n]) / p->scales[s];
            p->unusable |= p->ran_away |= fabs(p->field[n]) > LARGEST;
        }
        const double amplitude = project(p) / SEED;
        TG_APPEND(&p->amplitudes, amplitude);
        p->last = fmax(p->last, fabs(amplitude));
    }
    return p->amplitudes.failed ? TG_NO_MEMORY(error) : TG_OK;
}

static size_t sample_count(const measurement *p) {
    return p->amplitudes.count / (size_t)p->trial->model->species_count;
}

/* The leading exponent, per sample, of what follows the first `skipped` share of the samples. */
static double complex estimate(const measurement *p, double skipped) {
    const size_t channels = (size_t)p->trial->model->species_count,
                 first = (size_t)(skipped * (double)sample_count(p));
    return tg_pencil(&(tg_signal){p->amplitudes.items + first * channels, sample_count(p) - first,
                                  channels, NOISE / SEED, p->trial->neutral});
}

/* Runs on until the estimates from two windows agree; a rate far from 0 need not be exact. Samples
 * are a whole number of steps apart, and close enough that the fastest oscillation
 * is not aliased. */
static tg_status follow(measurement *p, double complex *rate, tg_error *error) {
    const tg_growth_trial *trial = p->trial;
    const double memory = tg_simulation_plan(p->sim)->longest_delay;
    const double interval = trial->step * fmax(1, floor(1.7 / (trial->rate_scale * trial->step)));
    *rate = NAN;
    for (size_t wanted = (size_t)fmax(FIRST_SAMPLES, 12 * memory / interval); wanted < MOST_SAMPLES;
         wanted += wanted / 2) {
        for (int faint = 0; sample_count(p) < wanted && !p->unusable;) {
            TG_TRY(tg_simulation_advance(p->sim, interval * (double)(sample_count(p) + 1), error));
            TG_TRY(take_sample(p, error));
            faint = p->last < 1e-6 ? faint + 1 : 0;
            p->unusable |= faint * interval > memory + 3 * interval;
        }
        const double complex early = estimate(p, 0.35) / interval;
        *rate = estimate(p, 0.55) / interval;
        if (p->unusable || cabs(*rate - early) < 1e-7 * cabs(*rate) + 1e-4 * fabs(creal(*rate)) +
                                                     1e-9 * trial->rate_scale)
            break;
    }
    if (isnan(creal(*rate)))
        *rate = p->ran_away ? INFINITY : -INFINITY;
    return TG_OK;
}

tg_status tg_growth_measure(const tg_growth_trial *trial, double complex *rate, tg_error *error) {
    measurement p = {.trial = trial};
    tg_status status = prepare(&p, error);
    if (status == TG_OK)
        status = follow(&p, rate, error);
    tg_simulation_free(p.sim);
#pragma omp critical(tg_fftw_planner)
    fftw_destroy_plan(p.cosines);
    fftw_free(p.field);
    free(p.undisturbed);
    free(p.shape);
    free(p.scales);
    free(p.amplitudes.items);
    return status;
}
