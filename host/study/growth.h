/* Measures how one mode grows in the full nonlinear solver. No linear theory enters: a solution is
 * disturbed slightly in the mode's shape, and the mode's amplitude is followed. Each subject starts
 * and samples its own runs, with the pieces below. */
#ifndef TG_STUDY_GROWTH_H
#define TG_STUDY_GROWTH_H

#include "base/list.h"
#include "grid/modes.h"

#include <complex.h>

/* As shares of each density. Nonlinear terms shift a rate by the square of the disturbance. */
#define TG_SEED 1e-6      /* the disturbance at the start */
#define TG_NOT_SMALL 1e-3 /* one that is no longer small */

typedef struct {
    tg_case *model; /* its histories, impulses and solver settings are overwritten */
    const tg_device_options *device;
    const tg_grid_mode *mode;
    double step;
    double rate_scale; /* of the reactions; no oscillation is faster */
} tg_growth_trial;

typedef struct {
    const tg_growth_trial *trial;
    tg_simulation *sim;
    size_t cells;
    double *shape;         /* by cell: the mode, which is NaN outside the habitat */
    double *field, *base;  /* by cell: space for a species' density, and for its undisturbed one */
    double *scales;        /* by species: the size against which its disturbance is measured */
    tg_numbers amplitudes; /* by sample, by species, in units of TG_SEED */
    bool ran_away;         /* the disturbance is no longer small */
} tg_growth_run;

/* Starts a run of the trial's case. The caller then sets `scales`. Free the run whatever the
 * outcome. */
tg_status tg_growth_begin(tg_growth_run *run, const tg_growth_trial *trial, tg_error *error);
void tg_growth_free(tg_growth_run *run);

/* The amplitude with which a species is first disturbed. */
double tg_growth_seed(const tg_growth_run *run, int species);

/* Gives a species the density `base`, and so much of the mode. */
void tg_growth_write(tg_growth_run *run, int species, double amplitude);

/* Reads a species, and gives the mode's amplitude in its difference from `base`, and that
 * difference's largest size. */
tg_status tg_growth_read(tg_growth_run *run, int species, double *amplitude, double *largest,
                         tg_error *error);

/* Records a species' amplitude, as part of the next sample. */
void tg_growth_record(tg_growth_run *run, int species, double amplitude);

typedef struct {
    /* Runs on until so long after the disturbance, and records each species in turn. */
    tg_status (*take)(void *context, double elapsed, tg_error *error);
    void *context;
    double interval; /* between samples */
    int least, most; /* samples before the first estimate, and before the last */
    bool neutral;    /* the solution lies on a line of others, so a disturbance can persist */
} tg_growth_sampler;

/* The longest interval between samples at which no oscillation of the reactions is aliased. */
double tg_growth_interval(const tg_growth_trial *trial);

/* The growth rate plus i times the frequency. It is -infinity if the disturbance vanishes, and
 * +infinity if it runs away, too soon to be measured. */
tg_status tg_growth_follow(tg_growth_run *run, const tg_growth_sampler *sampler,
                           double complex *rate, tg_error *error);

#endif
