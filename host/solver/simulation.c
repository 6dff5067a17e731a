#include "solver/simulation.h"

#include "grid/grid.h"
#include "model/habitat.h"
#include "model/lowered.h"
#include "model/rules.h"
#include "model/switches/tallies.h"
#include "solver/core/signs.h"
#include "solver/core/survey.h"
#include "solver/events/impulse.h"
#include "solver/history/recall.h"
#include "solver/parts.h"
#include "solver/setup.h"

#include <string.h>

/* ---- Events ----
 *
 * The `order` of a jump is that of the lowest derivative that jumps in a delayed species. */

/* Checks densities that no step has produced, and updates what is known of their signs and peaks.
 */
static tg_status check_state(tg_simulation *sim, const char *when, tg_error *error) {
    const tg_extremes found = tg_survey(&sim->problem, sim->now.value);
    if (!found.finite)
        return tg_diagnose_state(&sim->diagnosis, sim->now.value, when, error);
    tg_signs_narrow(&sim->model, found.low, sim->problem.constants);
    tg_survey_set_peaks(&sim->problem, found);
    return TG_OK;
}

/* Lowers `order` to that of the impulse's jump. */
static tg_status apply_impulse(tg_simulation *sim, int which, int *order, tg_error *error) {
    if (sim->problem.level && !tg_coarse_survives(&sim->coarse, which))
        TG_TRY(tg_simulation_regrid(sim, 0, true, error));
    const int own = tg_impulse_apply(&sim->history, which, &sim->now, sim->stepper.lags);
    *order = own < *order ? own : *order;
    return check_state(sim, "after an impulse", error);
}

/* Deals with whatever is due now, given the order of any jump that is already known. */
static tg_status pass_events(tg_simulation *sim, int order, tg_error *error) {
    const tg_stepper_operations *stepper = sim->stepper.operations;
    const double time = sim->now.time;
    int which = tg_schedule_take_impulse(&sim->schedule, time);
    if (time > 0 && (which >= 0 || order <= 1)) /* the history keeps the limit before the jump */
        TG_TRY(tg_history_copy_present(&sim->history, error));
    for (; which >= 0; which = tg_schedule_take_impulse(&sim->schedule, time))
        TG_TRY(apply_impulse(sim, which, &order, error));
    if (order < TG_SMOOTH_ORDER && stepper->after_jump)
        stepper->after_jump(&sim->stepper);
    sim->jumped = order <= 1;
    if (sim->jumped) {
        tg_problem_exchange(&sim->problem, sim->now.value);
        stepper->slope(&sim->stepper, &sim->now);
        tg_problem_exchange(&sim->problem, sim->now.slope);
        tg_review_now(&sim->review);
    }
    TG_TRY(tg_schedule_echo(&sim->schedule, time, order, error));
    return tg_simulation_status(sim, error);
}

tg_status tg_simulation_pass_events(tg_simulation *sim, tg_error *error) {
    return pass_events(sim, tg_schedule_take_breakpoints(&sim->schedule, sim->now.time), error);
}

tg_status tg_simulation_disturbed(tg_simulation *sim, tg_error *error) {
    TG_TRY(check_state(sim, "once disturbed", error));
    return pass_events(sim, 0, error);
}

tg_status tg_simulation_start_tallies(tg_simulation *sim, tg_error *error) {
    TG_TRY(tg_history_copy_present(&sim->history, error));
    tg_problem_fill(&sim->problem, sim->next.value, START_FROM_INITIAL);
    for (int s = tg_first_tally(&sim->model); s < sim->model.species_count; s++)
        tg_device_copy(sim->problem.device, (tg_view){sim->now.value, s},
                       (tg_view){sim->next.value, s});
    return tg_simulation_disturbed(sim, error);
}

/* ---- The start ---- */

static tg_status begin_history(tg_simulation *sim, tg_error *error) {
    tg_buffer *before = sim->next.value;
    tg_problem_fill(&sim->problem, before, START_FROM_HISTORY);
    const tg_extremes found = tg_survey(&sim->problem, before);
    if (!found.finite)
        return tg_diagnose_state(&sim->diagnosis, before, "in its history", error);
    tg_signs_of_history(&sim->model, found.low, sim->problem.constants);
    tg_problem_exchange(&sim->problem, before);
    tg_history_begin(&sim->history, before);
    return TG_OK;
}

/* At t = 0 the slope jumps, and so may a species with an initial state or a switch in its history.
 */
static int order_at_start(const tg_simulation *sim) {
    for (int s = 0; s < sim->model.species_count; s++) {
        if (sim->model.species[s].initial && tg_history_keeps(&sim->history, s))
            return 0;
    }
    return sim->history.past.switches ? 0 : 1;
}

tg_status tg_simulation_start(tg_simulation *sim, tg_error *error) {
    TG_TRY(begin_history(sim, error));
    tg_problem_fill(&sim->problem, sim->now.value, START_FROM_INITIAL);
    tg_recall_chains(&sim->history, sim->now.value);
    TG_TRY(check_state(sim, "in its initial state", error));
    sim->control =
        (tg_control){.step = first_step(sim->model.end.value, sim->problem.plan.shortest_delay),
                     .last_error = 1};
    sim->review.step = sim->control.step;
    tg_schedule_begin(&sim->schedule, 0);
    TG_TRY(tg_schedule_echo_past(&sim->schedule, &sim->history.past, error));
    return pass_events(sim, order_at_start(sim), error);
}

tg_status tg_simulation_create(const tg_case *model, const tg_device_options *options,
                               tg_simulation **created, tg_error *error) {
    tg_simulation *sim = NULL;
    TG_TRY(tg_simulation_prepare(model, &(tg_setup){.device = options, .may_coarsen = true}, &sim,
                                 error));
    const tg_status status = tg_simulation_start(sim, error);
    if (status == TG_OK)
        *created = sim;
    else
        tg_simulation_free(sim);
    return status;
}

/* ---- Steps ---- */

static tg_status take_step(tg_simulation *sim, double stop, tg_error *error) {
    const tg_step_outcome outcome = tg_step_take(&sim->controller, stop);
    TG_TRY(tg_simulation_status(sim, error));
    if (outcome == TG_STEP_STALLED)
        return tg_diagnose_stall(&sim->diagnosis, sim->next.time - sim->now.time, error);
    return outcome == TG_STEP_FAILED ? tg_diagnose_step(&sim->diagnosis, error) : TG_OK;
}

/* A step that a coarse grid does not resolve is taken again on a finer one. */
static tg_status take_resolved_step(tg_simulation *sim, double stop, tg_error *error) {
    const int coarser = tg_coarse_choose(&sim->coarse, &sim->now, sim->control.steps);
    if (coarser)
        TG_TRY(tg_simulation_regrid(sim, coarser, true, error));
    for (;;) {
        const tg_control control = sim->control;
        const tg_stepper_memory memory = sim->stepper.memory;
        TG_TRY(take_step(sim, stop, error));
        if (tg_coarse_resolves(&sim->coarse, &sim->next))
            return TG_OK;
        sim->control = control;
        sim->control.rejected++;
        sim->stepper.memory = memory;
        TG_TRY(tg_simulation_regrid(sim, 2 * sim->problem.level, true, error));
    }
}

tg_status tg_simulation_find_next(tg_simulation *sim, double until, tg_error *error) {
    if (until - sim->now.time <=
        time_round_off(until)) { /* it is there already, but for rounding */
        sim->next.time = sim->now.time = fmax(until, sim->now.time);
        return TG_OK;
    }
    const double event = tg_schedule_next(&sim->schedule);
    TG_TRY(take_resolved_step(sim, event < until - time_round_off(until) ? event : until, error));
    return tg_switching_accept(&sim->switching, &sim->now, error);
}

tg_status tg_simulation_move_on(tg_simulation *sim, tg_error *error) {
    const double h = sim->next.time - sim->now.time;
    if (h == 0)
        return TG_OK;
    TG_TRY(tg_history_take_present(&sim->history, error));
    const tg_state spare = sim->now;
    sim->now = sim->next;
    sim->next = spare;
    tg_review_after_step(&sim->review, h);
    tg_history_thin(&sim->history);
    double mean_step = h;
    if (!tg_warnings_after_step(&sim->warnings, h, &mean_step))
        return tg_diagnose_stall(&sim->diagnosis, mean_step, error);
    return TG_OK;
}

tg_status tg_simulation_step(tg_simulation *sim, double until, tg_error *error) {
    TG_TRY(tg_simulation_find_next(sim, until, error));
    TG_TRY(tg_simulation_move_on(sim, error));
    return tg_simulation_pass_events(sim, error);
}

tg_status tg_simulation_advance(tg_simulation *sim, double until, tg_error *error) {
    if (!(until >= sim->now.time && isfinite(until)))
        return TG_FAIL(error, TG_INVALID, "cannot advance from t = %g to %g", sim->now.time, until);
    while (sim->now.time < until)
        TG_TRY(tg_simulation_step(sim, until, error));
    return TG_OK;
}

/* ---- What callers may read and write ---- */

double tg_simulation_time(const tg_simulation *sim) {
    return sim->now.time;
}

tg_status tg_simulation_read(tg_simulation *sim, int species, double *values, tg_error *error) {
    const tg_case *model = &sim->model;
    if (species < 0 || species >= model->species_count || model->species[species].link ||
        model->species[species].tally)
        return TG_FAIL(error, TG_INVALID, "the case has no species %d", species);
    const tg_view field = {sim->now.value, species};
    const size_t cells = (size_t)tg_case_cell_count(model);
    TG_TRY(tg_simulation_status(sim, error));
    if (sim->problem.level)
        memcpy(values, tg_problem_expand(&sim->problem, field), cells * sizeof *values);
    else
        tg_device_read(sim->problem.device, field, 0, cells, values);
    tg_habitat_blank(model, 0, cells, values);
    return tg_simulation_status(sim, error);
}

void tg_simulation_write(tg_simulation *sim, int species, const double *values) {
    tg_device_write(sim->problem.device, (tg_view){sim->now.value, species}, 0,
                    (size_t)tg_case_cell_count(&sim->model), values);
}

tg_status tg_simulation_status(const tg_simulation *sim, tg_error *error) {
    return tg_device_status(sim->problem.device, error);
}

const tg_plan *tg_simulation_plan(const tg_simulation *sim) {
    return &sim->problem.plan;
}

int tg_simulation_level(const tg_simulation *sim) {
    return sim->problem.level;
}

tg_effort tg_simulation_effort(const tg_simulation *sim) {
    return (tg_effort){sim->control.steps, sim->control.rejected, sim->history.allocated,
                       sim->regrid_seconds};
}
