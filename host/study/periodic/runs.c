/* A run is given the orbit as its past, is disturbed at the start of a period, and is sampled at
 * the start of each later one. Its steps repeat with the period, so the samples obey a fixed linear
 * map, whose eigenvalues are the multipliers.
 *
 * The solver's own orbit differs from the theory's by far more than the disturbance. In a uniform
 * mode the disturbance is therefore the difference from an undisturbed twin run. A patterned mode
 * does not see that uniform error, but other modes may be unstable and carry the run away. So every
 * few steps the run is put back on the orbit in all modes but the one that is measured. To first
 * order the modes are independent, and this leaves that one as it was. */
#include "study/periodic/runs.h"

#include "base/error.h"
#include "solver/guide.h"
#include "solver/simulation.h"
#include "study/periodic/multipliers.h"
#include "theory/orbits/core/growth_bounds.h"
#include "theory/uniformity.h"

#include <math.h>
#include <stdlib.h>

/* A run has left the orbit if it is off by this share of a species' peak. */
#define ASTRAY 0.1

/* An absent species is measured against this share of its typical density, since an infection, say,
 * may level off far below that. A smaller one would be lost in a formula such as 1 - exp(-u). */
#define RARE 1e-3

/* The past that a run is given spans so many of the longest delay, so that the echoes of the
 * impulses in it are scheduled. */
enum { DELAYS_GIVEN = 3 };

enum { LEAST_PERIODS = 24, MOST_PERIODS = 5000 };

typedef struct {
    const tg_orbit *orbit;
    const tg_orbit_equations *equations;
    tg_growth_run run;
    tg_simulation *twin; /* NULL for a patterned mode */
    double *peaks;       /* by species */
    bool *is_signed;     /* by species: it is negative on part of the orbit */
    double start;        /* the time of the disturbance */

} measurement;

/* The solver steps the links of a gamma law's chain too. They only relax, so a step may be some
 * times longer for them than for the reactions. */
static double fastest_rate(const tg_linearised *linear) {
    double rate = tg_orbit_rate_scale(linear);
    for (int v = linear->orbit->species; v < linear->variables; v++)
        rate = linear->masses[v] > 0 ? fmax(rate, 0.25 / linear->masses[v]) : rate;
    return rate;
}

tg_status tg_periodic_prepare_trial(tg_analysis *analysis, double *value, double *rate_scale,
                                    tg_error *error) {
    tg_orbit_equations *equations = &analysis->equations;
    tg_orbit_path *path = &analysis->path;
    const size_t last = path->orbits.count - 1;
    const tg_orbit *end = *value <= tg_orbit_path_value(path, 0)      ? path->orbits.items[0]
                          : *value >= tg_orbit_path_value(path, last) ? path->orbits.items[last]
                                                                      : NULL;
    *value = end ? end->values[0] : *value;
    if (!analysis->trial || analysis->trial->values[0] != *value) {
        free(analysis->trial);
        analysis->trial = end ? tg_orbit_copy(end) : tg_orbit_path_at(path, *value);
    }
    if (!analysis->trial)
        return end || equations->out_of_memory
                   ? TG_NO_MEMORY(error)
                   : TG_FAIL(error, TG_FAILED, "the orbit was lost at %s = %.10g: %s",
                             analysis->variations->name, *value, equations->failure);
    tg_linearised linear = {0};
    const tg_status status = tg_periodic_linearise(analysis, analysis->trial, &linear, error);
    *rate_scale = status == TG_OK ? fastest_rate(&linear) : NAN;
    tg_linearised_free(&linear);
    tg_timetable_find_panels(&equations->timetable);
    return status == TG_OK && equations->timetable.panels.failed ? TG_NO_MEMORY(error) : status;
}

/* ---- The start ---- */

static int variable_of(const tg_orbit_equations *equations, int which, int link) {
    if (link == 0)
        return which;
    const tg_case *model = equations->model;
    int variable = equations->stand_ins[which];
    for (int place = (int)model->delays[model->terms[which].delay].shape.value; place > link;
         place--)
        variable = equations->links[variable - equations->species].source;
    return variable;
}

/* As solver/guide.h wants it. */
static void read_orbit(const void *context, int which, int link, double time, bool before,
                       double *value, double *slope) {
    const measurement *job = context;
    const tg_orbit *orbit = job->orbit;
    const double phase = time / orbit->period;
    const int variable = variable_of(job->equations, which, link),
              piece = tg_orbit_piece_at(orbit, phase, before), own = tg_orbit_wrap(orbit, piece);
    const double *nodes = tg_orbit_nodes(orbit, own, variable);
    double weights[TG_NODES], slopes[TG_NODES];
    tg_orbit_weights(orbit, piece, phase, weights);
    for (int node = 0; node < TG_NODES; node++)
        slopes[node] = tg_basis_slope(nodes, node) / (tg_orbit_width(orbit, own) * orbit->period);
    *value = tg_orbit_to_density(orbit, variable, tg_basis_dot(weights, nodes));
    *slope = tg_basis_dot(weights, slopes) * (orbit->forms[variable] == TG_AS_DENSITY ? 1 : *value);
}

static double density_now(const measurement *job, int species) {
    double value, slope;
    read_orbit(job, species, 0, tg_simulation_time(job->run.sim), false, &value, &slope);
    return value;
}

/* Every impulse has been falling at its phase for ever. */
static tg_status set_up_case(const measurement *job, tg_case *model, tg_error *error) {
    const tg_orbit *orbit = job->orbit;
    model->impulse_count = job->equations->timetable.impulse_count;
    for (tg_impulse *each = model->impulses; each < model->impulses + model->impulse_count; each++)
        each->first.value = fmod(each->first.value, each->every.value);
    model->end.value = orbit->period;
    for (int s = 0; s < orbit->species; s++)
        job->peaks[s] = tg_orbit_density(orbit, s, 0, true); /* as work space */
    return tg_uniform_start_from(model, job->peaks, error);
}

/* A disturbance is measured against the density at the time of the samples, which may be a deep
 * trough. If the species reaches zero, it is measured against the peak. */
static void set_scales(measurement *job) {
    for (int s = 0; s < job->orbit->species; s++) {
        const tg_interval range = tg_orbit_range(job->orbit, s);
        const double peak = fmax(fabs(range.low), fabs(range.high));
        job->is_signed[s] = range.low < -1e-9 * peak;
        job->peaks[s] = peak > 0 ? peak : RARE * job->equations->sizes[s];
        job->run.scales[s] = range.low > 0 ? density_now(job, s) : job->peaks[s];
    }
}

/* Puts a species on the orbit, with so much of the mode. Where that would be negative, as it is for
 * an absent species, the mean is raised, so that no rule for densities below zero comes into play.
 */
static void put_on_orbit(measurement *job, int species, double amplitude) {
    const double density = density_now(job, species);
    for (size_t n = 0; n < job->run.cells; n++)
        job->run.base[n] = job->is_signed[species] ? density : fmax(density, 2 * fabs(amplitude));
    tg_growth_write(&job->run, species, amplitude);
}

static tg_status disturb(measurement *job, tg_error *error) {
    tg_growth_run *run = &job->run;
    for (int s = 0; s < job->orbit->species; s++) {
        if (job->twin) {
            TG_TRY(tg_simulation_read(job->twin, s, run->base, error));
            tg_growth_write(run, s, tg_growth_seed(run, s));
        } else {
            put_on_orbit(job, s, tg_growth_seed(run, s));
        }
    }
    if (job->twin)
        TG_TRY(tg_simulation_disturbed(job->twin, error));
    return tg_simulation_disturbed(run->sim, error);
}

static tg_status start(measurement *job, const tg_growth_trial *trial, tg_error *error) {
    const tg_course course = {read_orbit, job};
    const double period = job->orbit->period;
    TG_TRY(set_up_case(job, trial->model, error));
    TG_TRY(tg_growth_begin(&job->run, trial, error));
    job->start =
        period *
        (1 + floor(DELAYS_GIVEN * tg_simulation_plan(job->run.sim)->longest_delay / period));
    TG_TRY(tg_simulation_guide(job->run.sim, &course, job->start, error));
    if (trial->mode->mu == 0) {
        TG_TRY(tg_simulation_create(trial->model, trial->device, &job->twin, error));
        TG_TRY(tg_simulation_guide(job->twin, &course, job->start, error));
    }
    set_scales(job);
    return disturb(job, error);
}

/* ---- The run ---- */

/* Finds the mode's amplitude in each species, and with `sample` records it. */
static tg_status observe(measurement *job, bool sample, tg_error *error) {
    tg_growth_run *run = &job->run;
    for (int s = 0; s < job->orbit->species; s++) {
        const double density = density_now(job, s);
        double amplitude, off_orbit;
        for (size_t n = 0; n < run->cells; n++)
            run->base[n] = density;
        TG_TRY(tg_growth_read(run, s, &amplitude, &off_orbit, error));
        run->ran_away |= off_orbit > ASTRAY * job->peaks[s];
        if (job->twin) {
            double largest;
            TG_TRY(tg_simulation_read(job->twin, s, run->base, error));
            TG_TRY(tg_growth_read(run, s, &amplitude, &largest, error));
        } else {
            put_on_orbit(job, s, amplitude);
        }
        if (sample) {
            run->ran_away |= fabs(amplitude) > TG_NOT_SMALL * run->scales[s];
            tg_growth_record(run, s, amplitude);
        }
    }
    return TG_OK;
}

/* It lands on the ends of the forcing's panels, the last of which ends the period. */
static tg_status run_period(measurement *job, double from, tg_error *error) {
    const tg_numbers *panels = &job->equations->timetable.panels;
    tg_simulation *sim = job->run.sim;
    const double gap = tg_growth_interval(job->run.trial);
    double observed = tg_simulation_time(sim);
    for (size_t k = 0; k <= panels->count && !job->run.ran_away; k++) {
        const double phase = k < panels->count ? panels->items[k] : 1,
                     until = from + job->orbit->period * phase;
        if (job->twin && until > tg_simulation_time(job->twin))
            TG_TRY(tg_simulation_advance(job->twin, until, error));
        while (tg_simulation_time(sim) < until && !job->run.ran_away) {
            if (!job->twin && tg_simulation_time(sim) > observed + gap) {
                observed = tg_simulation_time(sim);
                TG_TRY(observe(job, false, error));
            }
            TG_TRY(tg_simulation_step(sim, until, error));
        }
    }
    return TG_OK;
}

/* A run that strays between samples gives no more of them. */
static tg_status take_sample(void *context, double elapsed, tg_error *error) {
    measurement *job = context;
    TG_TRY(run_period(job, job->start + elapsed - job->orbit->period, error));
    return job->run.ran_away ? TG_OK : observe(job, true, error);
}

static tg_status measure(measurement *job, const tg_growth_trial *trial, double complex *rate,
                         tg_error *error) {
    TG_TRY(start(job, trial, error));
    const tg_growth_sampler sampler = {.take = take_sample,
                                       .context = job,
                                       .interval = job->orbit->period,
                                       .least = LEAST_PERIODS,
                                       .most = MOST_PERIODS,
                                       .neutral = job->equations->totals.count > 0};
    TG_TRY(tg_growth_follow(&job->run, &sampler, rate, error));
    /* So few samples of a run that ran away may give the square of the multiplier. */
    *rate = job->run.ran_away ? CMPLX(creal(*rate), NAN) : *rate;
    return TG_OK;
}

tg_status tg_periodic_measure(tg_analysis *analysis, const tg_growth_trial *trial,
                              double complex *rate, tg_error *error) {
    const size_t count = (size_t)analysis->trial->species;
    measurement job = {.orbit = analysis->trial,
                       .equations = &analysis->equations,
                       .peaks = calloc(count, sizeof *job.peaks),
                       .is_signed = calloc(count, sizeof *job.is_signed)};
    const tg_status status =
        job.peaks && job.is_signed ? measure(&job, trial, rate, error) : TG_NO_MEMORY(error);
    tg_simulation_free(job.twin);
    tg_growth_free(&job.run);
    free(job.peaks);
    free(job.is_signed);
    return status;
}
