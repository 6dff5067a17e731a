/* Choosing the length of a step, and repeating the step until it is good enough. */
#include "solver/simulation.h"

#include "model/rules.h"

/* A step that is longer than a delay needs its own result, so it is iterated. That pays only where
 * it replaces this many steps of the delay's length. */
#define OVERLAP_GAIN 2.5
#define CORRECTIONS 3

/* Attempts to land on a switch, after which the step is simply shortened. */
#define LANDINGS 8

static void swap(tg_state *a, tg_state *b) {
    const tg_state kept = *a;
    *a = *b;
    *b = kept;
}

/* How far the delayed species moved from `guess` to `next`, in tolerances. */
static double correction_size(tg_simulation *sim) {
    const double tolerance = sim->constants[TG_AT_TOLERANCE], h = sim->next.time - sim->now.time;
    double worst = 0;
    for (int s = 0; s < sim->model->species_count; s++) {
        const tg_view guess = {sim->guess.value, s};
        if (sim->history.slots[s] >= 0) {
            tg_motion_misfit(
                &sim->motion, sim->device, s,
                &(tg_launch){.largest = &worst,
                             .views = {{sim->next.value, s},
                                       guess,
                                       {sim->now.slope, s},
                                       guess,
                                       {sim->next.slope, s}},
                             .numbers = {1, 0, 0, 0, sim->constants[TG_AT_FAINT(s)], tolerance}},
                h);
        }
    }
    tg_device_run(sim->device);
    return fmax(worst, tg_motion_pattern_error(&sim->motion, tolerance, h));
}

static double attempt_once(tg_simulation *sim) {
    tg_crossing_aim(sim);
    const tg_state start = tg_crossing_start(sim);
    const double error = sim->plan.method == TG_METHOD_EXPLICIT
                             ? tg_explicit_attempt(sim, &start)
                             : tg_exponential_attempt(sim, &start);
    tg_simulation_exchange(sim, sim->next.value);
    tg_simulation_exchange(sim, sim->next.slope);
    return error;
}

/* Repeats a step that overlaps a delay, with its last result for the part of the past within it. */
static double correct(tg_simulation *sim, double error) {
    if (!sim->guess.value)
        tg_simulation_allocate(sim, &sim->guess);
    const bool fixed = sim->model->solver.step.value > 0;
    double change = INFINITY;
    sim->history.ahead = &sim->guess;
    for (int n = 0; n < CORRECTIONS && isfinite(error) && change > 0.25; n++) {
        swap(&sim->next, &sim->guess);
        sim->next.time = sim->guess.time;
        error = attempt_once(sim);
        change = fixed ? change : correction_size(sim);
    }
    return fixed ? error : fmax(error, change);
}

/* Sets `next` to the state at `time`, and returns the error in tolerances. */
static double attempt(tg_simulation *sim, double time) {
    sim->next.time = time;
    sim->crossing.landing = 1;
    double error = attempt_once(sim);
    if (time - sim->now.time > sim->plan.shortest_delay + 2 * slack(time))
        error = correct(sim, error);
    if (isfinite(error) && (error <= 1 || sim->model->solver.step.value > 0))
        error = fmax(error, tg_crossing_error(sim));
    sim->history.ahead = NULL;
    return error;
}

static double permitted(const tg_simulation *sim, double h) {
    /* Up to here the explicit method damps every mode without ringing, and diffusion keeps
     * densities non-negative. Its stability limit is 1.4 times as long. */
    if (sim->plan.method == TG_METHOD_EXPLICIT)
        h = fmin(h, 2 / sim->plan.stiffness);
    h = fmin(fmin(h, sim->motion.ceiling), sim->model->solver.longest_step.value);
    h = fmin(h, tg_history_longest_step(&sim->history, RECORDS_A_STEP));
    return within_delay(h, sim->plan.shortest_delay, OVERLAP_GAIN);
}

/* Whether the shortest step may be taken although it fails: see kernels/rules.h. */
static bool is_harmless(tg_simulation *sim) {
    const double h = sim->next.time - sim->now.time;
    bool harmless = true;
    for (int s = 0; s < sim->model->species_count; s++) {
        const double before = tg_survey_farthest(sim, (tg_view){sim->now.value, s}),
                     after = tg_survey_farthest(sim, (tg_view){sim->next.value, s}),
                     slope = tg_survey_farthest(sim, (tg_view){sim->next.slope, s});
        const double record = sim->constants[TG_AT_RECORD(s)];
        if (sim->model->species[s].tangent ||
            barely_changes(h * fabs(slope), fmax(record, fabs(before))))
            continue;
        harmless = false;
        if (emerges(before, after, slope))
            sim->control.emerging = true;
    }
    return harmless || sim->control.emerging;
}

static tg_status accept(tg_simulation *sim, double shortest, tg_error *error) {
    tg_control *control = &sim->control;
    const double h = sim->next.time - sim->now.time;
    control->steps++;
    control->crawling =
        count_crawling(control->crawling, fmin(control->step, sim->motion.ceiling), shortest);
    control->emerging = control->emerging && control->crawling > 0;
    return control->crawling < MOST_CRAWLING ? TG_OK : tg_diagnose_crawl(sim, h, error);
}

static tg_status take_adaptive(tg_simulation *sim, double stop, tg_error *error) {
    tg_control *control = &sim->control;
    const double time = sim->now.time, shortest = shortest_step(time, sim->model->end.value);
    for (int landings = 0;;) {
        const double wanted = fmax(permitted(sim, control->step), shortest);
        const double excess = attempt(sim, toward(time, stop, wanted));
        TG_TRY(tg_device_status(sim->device, error));
        const double h = sim->next.time - time, landing = h * sim->crossing.landing;
        if (excess > 1 && landing < h && landing > shortest && landings++ < LANDINGS) {
            stop = time + landing;
            control->rejected++;
            continue;
        }
        const bool last_resort = fmin(wanted, h / 1.5) <= shortest;
        control->step = next_step(h, control->step, excess, control->last_error);
        control->last_error = remembered(excess);
        if (excess <= 1 || (last_resort && isfinite(excess) && is_harmless(sim)))
            return accept(sim, shortest, error);
        if (last_resort)
            return tg_diagnose_step(sim, error);
        control->rejected++;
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
