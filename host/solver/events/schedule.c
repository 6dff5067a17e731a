#include "solver/events/schedule.h"

#include "model/rules.h"

#include <stdlib.h>
#include <string.h>

/* Sums of many delays outnumber the steps that accuracy needs. With this many breakpoints waiting,
 * an adaptive run leaves jumps beyond the second derivative to its error control. */
#define CROWDED 256

tg_status tg_schedule_create(tg_schedule *schedule, const tg_case *model, tg_error *error) {
    const size_t count = (size_t)model->impulse_count;
    *schedule = (tg_schedule){.model = model,
                              .listed = calloc(count + 1, sizeof(double *)),
                              .applied = calloc(count + 1, sizeof(double))};
    if (!schedule->listed || !schedule->applied ||
        !tg_forcing_create(&schedule->forcing, model, false))
        return TG_NO_MEMORY(error);
    tg_forcing_measure(&schedule->forcing, 0, model->end.value);
    for (size_t n = 0; n < count; n++) {
        const tg_impulse *impulse = &model->impulses[n];
        double *times = schedule->listed[n] =
            calloc((size_t)impulse->time_count + 1, sizeof *times);
        if (!times)
            return TG_NO_MEMORY(error);
        for (int k = 0; k < impulse->time_count; k++)
            times[k] = impulse->times[k].value;
        qsort(times, (size_t)impulse->time_count, sizeof *times, tg_by_first_number);
        times[impulse->time_count] = INFINITY;
    }
    return TG_OK;
}

void tg_schedule_free(tg_schedule *schedule) {
    for (int n = 0; schedule->listed && n < schedule->model->impulse_count; n++)
        free(schedule->listed[n]);
    free(schedule->listed);
    free(schedule->applied);
    free(schedule->breakpoints);
    tg_forcing_free(&schedule->forcing);
    *schedule = (tg_schedule){0};
}

/* Finds the forcing's next stop. How far ahead it searches follows the present time, and not the
 * case's end, so that a run which is extended takes the same steps as one long run. */
static void find_stop(tg_schedule *schedule) {
    const tg_case *model = schedule->model;
    tg_forcing_stop *stop = &schedule->stop;
    double unit = model->end.value;
    for (int n = 0; n < model->delay_count; n++)
        unit = model->delays[n].length.value > 0 ? fmin(unit, model->delays[n].length.value) : unit;
    tg_forcing_advance(
        &schedule->forcing,
        stop->time < stop->switch_time ? stop->switch_time : 8 * fmax(stop->time, unit), stop);
}

void tg_schedule_begin(tg_schedule *schedule, double time) {
    schedule->stop = (tg_forcing_stop){.time = time, .switch_time = time};
    if (schedule->forcing.switches.count || schedule->forcing.curves.count)
        find_stop(schedule);
    else
        schedule->stop.time = INFINITY;
}

double tg_schedule_clock(const tg_schedule *schedule, double time) {
    const tg_range window = tg_forcing_window(&schedule->forcing, &schedule->stop);
    return clamp_time(time, window.low, window.high);
}

static double next_impulse(const tg_schedule *schedule, int n) {
    const tg_impulse *impulse = &schedule->model->impulses[n];
    if (!impulse->periodic)
        return schedule->listed[n][(size_t)schedule->applied[n]];
    const double time = impulse->first.value + schedule->applied[n] * impulse->every.value;
    return time <= impulse->until.value + time_round_off(time) ? time : INFINITY;
}

double tg_schedule_next(const tg_schedule *schedule) {
    double next = schedule->count ? schedule->breakpoints[schedule->count - 1].time : INFINITY;
    for (int n = 0; n < schedule->model->impulse_count; n++)
        next = fmin(next, next_impulse(schedule, n));
    return fmin(next, schedule->stop.time);
}

int tg_schedule_take_impulse(tg_schedule *schedule, double time) {
    for (int n = 0; n < schedule->model->impulse_count; n++) {
        if (next_impulse(schedule, n) <= time + time_round_off(time)) {
            schedule->applied[n]++;
            return n;
        }
    }
    return -1;
}

int tg_schedule_take_breakpoints(tg_schedule *schedule, double time) {
    double order = TG_SMOOTH_ORDER;
    while (schedule->count &&
           schedule->breakpoints[schedule->count - 1].time <= time + time_round_off(time))
        order = fmin(order, schedule->breakpoints[--schedule->count].order);
    for (; schedule->stop.time <= time + time_round_off(time); find_stop(schedule))
        order = fmin(order, schedule->stop.order + 1);
    return (int)order;
}

tg_status tg_schedule_add(tg_schedule *schedule, tg_breakpoint breakpoint, tg_error *error) {
    const double margin = time_round_off(breakpoint.time);
    size_t at = 0;
    while (at < schedule->count && schedule->breakpoints[at].time > breakpoint.time + margin)
        at++;
    if (at < schedule->count && schedule->breakpoints[at].time >= breakpoint.time - margin) {
        schedule->breakpoints[at].order = fmin(schedule->breakpoints[at].order, breakpoint.order);
        return TG_OK;
    }
    if (schedule->count == schedule->capacity) {
        const size_t capacity = 2 * schedule->capacity + 16;
        tg_breakpoint *grown = realloc(schedule->breakpoints, capacity * sizeof *grown);
        if (!grown)
            return TG_NO_MEMORY(error);
        schedule->breakpoints = grown;
        schedule->capacity = capacity;
    }
    memmove(schedule->breakpoints + at + 1, schedule->breakpoints + at,
            (schedule->count++ - at) * sizeof breakpoint);
    schedule->breakpoints[at] = breakpoint;
    return TG_OK;
}

/* Adds the echoes up to the order `highest`. With TG_SMOOTH_ORDER, even those that are too smooth
 * to matter are landed on. */
static tg_status add_echoes(tg_schedule *schedule, double time, int order, int highest,
                            tg_error *error) {
    const tg_case *model = schedule->model;
    for (int n = 0; n < 2 * model->delay_count; n++) {
        const tg_delay *delay = &model->delays[n / 2];
        const tg_breakpoint echo = {
            tg_echo_time(delay, n % 2, time),
            fmin(echo_order(order, tg_delay_is_window(delay)), TG_SMOOTH_ORDER)};
        if (echo.order <= highest && isfinite(echo.time))
            TG_TRY(tg_schedule_add(schedule, echo, error));
    }
    return TG_OK;
}

tg_status tg_schedule_echo(tg_schedule *schedule, double time, int order, tg_error *error) {
    const bool crowded = schedule->count >= CROWDED, fixed = schedule->model->solver.step.value > 0;
    return add_echoes(schedule, time, order, !crowded ? TG_SMOOTH_ORDER - 1 : fixed ? 3 : 2, error);
}

tg_status tg_schedule_echo_past(tg_schedule *schedule, const tg_past *past, tg_error *error) {
    for (size_t n = 1; n + 1 < past->edges.count; n++)
        TG_TRY(add_echoes(schedule, past->edges.items[n].time, past->edges.items[n].order,
                          TG_SMOOTH_ORDER, error));
    return TG_OK;
}
