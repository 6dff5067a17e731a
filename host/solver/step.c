/* Choosing the length of a step, and repeating the step until it is good enough. */
#include "solver/simulation.h"

#include <math.h>

/* A step that is longer than a delay needs its own result, so it is iterated. That pays only where
 * it replaces this many steps of the delay's length. */
#define OVERLAP_GAIN 2.5
#define CORRECTIONS 3

/* The shortest step, as a share of the time. A switch in a formula cannot be resolved any finer. */
#define SHORTEST 1e-12
#define MOST_CRAWLING 20000

static void swap(tg_state *a, tg_state *b) {
    const tg_state kept = *a;
    *a = *b;
    *b = kept;
}

/* How far the delayed species moved from `guess` to `next`, in tolerances. */
static double correction_size(tg_simulation *sim) {
    double worst = 0;
    for (int s = 0; s < sim->model->species_count; s++) {
        const tg_view guess = {sim->guess.value, s};
        const double faint = sim->constants[TG_AT_FAINT(s)];
        if (sim->history.slots[s] >= 0) {
            tg_device_add(
                sim->device,
                &(tg_launch){.kernel = TG_KERNEL_misfit,
                             .largest = &worst,
                             .views = {{sim->next.value, s}, guess, guess, guess, guess},
                             .numbers = {1, 0, 0, 0, faint, sim->constants[TG_AT_TOLERANCE]}});
        }
    }
    tg_device_run(sim->device);
    return worst;
}

static double attempt_once(tg_simulation *sim) {
    const double error = sim->plan.method == TG_METHOD_EXPLICIT ? tg_explicit_attempt(sim)
                                                                : tg_exponential_attempt(sim);
    tg_simulation_exchange(sim, sim->next.value);
    tg_simulation_exchange(sim, sim->next.slope);
    return error;
}

/* Sets `next` to the state at `time`, and returns the error in tolerances. */
static double attempt(tg_simulation *sim, double time) {
    sim->next.time = time;
    double error = attempt_once(sim);
    if (time - sim->now.time <= sim->plan.shortest_delay + 2 * tg_slack(time))
        return error;
    if (!sim->guess.value)
        tg_simulation_allocate(sim, &sim->guess);
    const bool fixed = sim->model->solver.step.value > 0;
    double change = INFINITY;
    sim->history.ahead = &sim->guess;
    for (int n = 0; n < CORRECTIONS && isfinite(error) && change > 0.25; n++) {
        swap(&sim->next, &sim->guess);
        sim->next.time = time;
        error = attempt_once(sim);
        change = fixed ? change : correction_size(sim);
    }
    sim->history.ahead = NULL;
    return fixed ? error : fmax(error, change);
}

/* The end of the first of the fewest equal steps, none longer than h, that reach `stop`. */
static double toward(double time, double stop, double h) {
    const double steps = ceil((stop - time) / h * (1 - 1e-9));
    return steps <= 1 ? stop : time + (stop - time) / steps;
}

static double permitted(const tg_simulation *sim, double h) {
    /* Up to here the explicit method damps every mode without ringing, and diffusion keeps
     * densities non-negative. Its stability limit is 1.4 times as long. */
    if (sim->plan.method == TG_METHOD_EXPLICIT)
        h = fmin(h, 2 / sim->plan.stiffness);
    const double delay = sim->plan.shortest_delay;
    return h > delay && h < OVERLAP_GAIN * delay ? delay : h;
}

/* At the shortest step, an error beyond the tolerance is harmless if next to nothing changes: a
 * species is leaving exactly zero, or a formula has switched. */
static bool changes_little(tg_simulation *sim) {
    const int count = sim->model->species_count;
    double scale = 1, speed = 0;
    tg_survey(sim, sim->now.value);
    for (int s = 0; s < count; s++)
        scale = fmax(scale, fmax(-sim->low[s], sim->high[s]));
    tg_survey(sim, sim->next.slope);
    for (int s = 0; s < count; s++)
        speed = fmax(speed, fmax(-sim->low[s], sim->high[s]));
    return speed * (sim->next.time - sim->now.time) <= 1e-6 * scale;
}

/* A proportional-integral controller, for an estimate of order h^4. */
static void accept(tg_control *control, double h, double error, bool was_rejected) {
    const double growth = 0.92 * pow(fmax(error, 1e-12), -0.22) * pow(control->last_error, 0.04);
    const double limit = was_rejected ? h : fmax(5 * h, control->step);
    /* A step that was cut short to land somewhere says little against a longer one. */
    const bool cut = h < 0.5 * control->step && growth > 1.5;
    control->step = fmax(fmin(h * fmax(growth, 0.5), limit), cut ? control->step : 0);
    control->last_error = fmin(fmax(error, 1e-3), 1);
    control->steps++;
}

static tg_status take_adaptive(tg_simulation *sim, double stop, tg_error *error) {
    tg_control *control = &sim->control;
    const double time = sim->now.time;
    const double shortest = SHORTEST * fmax(time, 1e-3 * fmin(sim->model->end.value, 1));
    for (bool was_rejected = false;; was_rejected = true) {
        const double wanted = fmax(permitted(sim, control->step), shortest);
        const double excess = attempt(sim, toward(time, stop, wanted));
        TG_TRY(tg_device_status(sim->device, error));
        const double h = sim->next.time - time;
        const bool last_resort = fmin(wanted, h) <= shortest;
        if (excess <= 1 || (last_resort && isfinite(excess) && changes_little(sim))) {
            accept(control, h, excess, was_rejected);
            control->crawling = control->step < 1e3 * shortest ? control->crawling + 1 : 0;
            return control->crawling < MOST_CRAWLING ? TG_OK : tg_diagnose_step(sim, error);
        }
        if (last_resort)
            return tg_diagnose_step(sim, error);
        control->rejected++;
        control->step = h * fmax(0.1, 0.85 * pow(excess, -0.25));
    }
}

tg_status tg_step_take(tg_simulation *sim, double stop, tg_error *error) {
    const double step = sim->model->solver.step.value;
    if (step == 0)
        return take_adaptive(sim, stop, error);
    const double excess = attempt(sim, toward(sim->now.time, stop, step));
    TG_TRY(tg_device_status(sim->device, error));
    sim->control.steps++;
    return isfinite(excess) ? TG_OK : tg_diagnose_step(sim, error);
}
