/* One member of a sweep in the general solver, watched from the host after every step. */
#include "solver/watch.h"

#include "grid/grid.h"
#include "model/habitat.h"
#include "solver/simulation.h"

#include <math.h>

typedef double real;
#define INLINE static inline
#define MATH(name) name
#include "kernels/cubic.h"

/* Values and slopes at one time: of every cell of each species, and then of the channels. */
typedef struct {
    double time, *values, *slopes;
} snapshot;

typedef struct {
    tg_simulation *sim;
    tg_watch *watch;
    int shown;
    size_t cells, channels; /* the channels start at that place of a snapshot */
    snapshot last, next;
    double *row;
    tg_numbers squares; /* a time and the disturbance's squared size, over the longest delay */
    double log_scale;
} observer;

static void take(const observer *o, const tg_state *state, snapshot *shot) {
    const size_t cells = o->cells, shown = (size_t)o->shown;
    const tg_case *model = o->sim->model;
    const double share = 1 / (model->habitat.cells ? model->habitat.inside.value : (double)cells);
    const size_t some = (size_t)(0.382 * (double)cells),
                 probe = tg_habitat_has(model, some) ? some : model->habitat.first;
    shot->time = state->time;
    for (size_t s = 0; s < shown; s++) {
        double *u = shot->values + s * cells, *f = shot->slopes + s * cells, sums[4] = {0};
        tg_device_read(o->sim->device, (tg_view){state->value, (int)s}, 0, cells, u);
        tg_device_read(o->sim->device, (tg_view){state->slope, (int)s}, 0, cells, f);
        for (size_t n = 0; n < cells; n++) {
            sums[0] += u[n] * share;
            sums[1] += f[n] * share;
        }
        for (size_t n = 0; n < cells; n++) {
            const double excess = tg_habitat_has(model, n) ? u[n] - sums[0] : 0;
            sums[2] += excess * excess * share;
            sums[3] += 2 * excess * (f[n] - sums[1]) * share;
        }
        const double values[] = {sums[0], sums[2], u[probe]},
                     slopes[] = {sums[1], sums[3], f[probe]};
        for (size_t kind = 0; kind < 3 && kind * shown < (size_t)o->watch->channels; kind++) {
            shot->values[o->channels + kind * shown + s] = values[kind];
            shot->slopes[o->channels + kind * shown + s] = slopes[kind];
        }
    }
}

static double between(const observer *o, size_t at, double time) {
    double w[4];
    tg_hermite(o->last.time, o->next.time, time, w);
    return w[0] * o->last.values[at] + w[1] * o->last.slopes[at] + w[2] * o->next.values[at] +
           w[3] * o->next.slopes[at];
}

/* Widens the ranges by the step from `last` to `next`, and samples the extrema in it. */
static void scan(observer *o) {
    tg_watch *watch = o->watch;
    const double h = o->next.time - o->last.time;
    for (size_t at = 0; at < o->channels + (size_t)watch->channels; at++) {
        if (at < o->channels && !tg_habitat_has(o->sim->model, at % o->cells))
            continue;
        const int channel = (int)(at < o->channels ? at / o->cells : at - o->channels);
        const double first = o->last.slopes[at], last = o->next.slopes[at];
        const double least =
            channel < o->shown ? o->sim->constants[TG_AT_LEAST(channel)] : -INFINITY;
        double turn = o->next.values[at];
        if (h > 0 && (first > 0) != (last > 0)) {
            const double time =
                o->last.time +
                h * turning_point(h * first, h * last, o->next.values[at] - o->last.values[at]);
            turn = fmax(between(o, at, time), least);
            for (int k = 0; at >= o->channels && k < watch->channels; k++)
                o->row[k] = between(o, o->channels + (size_t)k, time);
            if (at >= o->channels && watch->strobe_every == 0)
                tg_watch_sample(watch, time, 2 * channel + (last > 0), o->row, 1);
        }
        watch->low[channel] = fmin(watch->low[channel], fmin(turn, o->next.values[at]));
        watch->high[channel] = fmax(watch->high[channel], fmax(turn, o->next.values[at]));
    }
}

static void look(observer *o, const tg_state *state, bool continues) {
    take(o, state, &o->next);
    o->last.time = continues ? o->last.time : state->time;
    scan(o);
    const snapshot kept = o->last;
    o->last = o->next;
    o->next = kept;
}

/* Reports the disturbance's size, with its past as part of it, and keeps it near 1. */
static void size_up(observer *o) {
    tg_simulation *sim = o->sim;
    const double time = sim->now.time, memory = sim->plan.longest_delay;
    double square = 0;
    for (int s = 0; s < sim->model->species_count; s++) {
        if (!sim->model->species[s].tangent)
            continue;
        tg_device_read(sim->device, (tg_view){sim->now.value, s}, 0, o->cells, o->next.values);
        for (size_t n = 0; n < o->cells; n++)
            square += o->next.values[n] * o->next.values[n] / (double)o->cells;
    }
    TG_APPEND(&o->squares, time);
    TG_APPEND(&o->squares, square);
    double *past = o->squares.items, sum = square;
    size_t first = o->squares.failed ? 0 : o->squares.count - 2;
    for (; first > 0 && past[first] > time - memory; first -= 2)
        sum += (past[first] - fmax(past[first - 2], time - memory)) *
               (past[first + 1] + past[first - 1]) / (2 * memory);
    if (time >= o->watch->from)
        tg_watch_size(o->watch, time, o->log_scale + log(sum) / 2);
    const bool rescales = sum > 0 && (sum < 1e-12 || sum > 1e12);
    o->squares.count -= first;
    for (size_t n = 0; n < o->squares.count; n++)
        past[n] = past[n + first] / (rescales && n % 2 ? sum : 1);
    if (rescales) {
        o->log_scale += log(sum) / 2;
        tg_simulation_scale_tangent(sim, 1 / sqrt(sum));
    }
}

static tg_status follow(observer *o, bool tangent, tg_progress progress, void *context,
                        tg_error *error) {
    tg_simulation *sim = o->sim;
    tg_watch *watch = o->watch;
    for (long steps = 0, strobes = 0;; steps++) {
        const double time = sim->now.time;
        double strobe = watch->strobe_every > 0
                            ? watch->strobe_first + (double)strobes * watch->strobe_every
                            : INFINITY;
        if (time >= watch->from && (time == watch->from || sim->jumped))
            look(o, &sim->now, false);
        if (strobe <= time + tg_slack(time)) {
            tg_watch_sample(watch, strobe, TG_TAG_STROBE, o->last.values + o->channels, 1);
            strobe = watch->strobe_first + (double)++strobes * watch->strobe_every;
        }
        if (tangent && (steps % 4 == 0 || time == watch->from || time >= watch->end))
            size_up(o);
        if (time >= watch->end)
            return tg_device_status(sim->device, error);
        if (progress && !progress(context, time / watch->end))
            return TG_FAIL(error, TG_STOPPED, "stopped");
        const double stop = time < watch->from                       ? watch->from
                            : strobe < watch->end - tg_slack(strobe) ? strobe
                                                                     : watch->end;
        TG_TRY(tg_simulation_stride(sim, stop, error));
        if (time >= watch->from)
            look(o, &sim->now, true);
        TG_TRY(tg_simulation_pass_events(sim, error));
    }
}

tg_status tg_observe(const tg_case *model, const tg_device_options *options, bool tangent,
                     tg_watch *watch, tg_progress progress, void *context, tg_error *error) {
    observer o = {
        .watch = watch, .shown = model->species_count, .cells = (size_t)tg_grid_cells(model)};
    TG_TRY(tg_simulation_prepare(model, (tg_lowering){.tangent = tangent}, NULL, options, &o.sim,
                                 error));
    o.channels = o.cells * (size_t)o.shown;
    const size_t size = o.channels + (size_t)watch->channels;
    double *space = calloc(4 * size + (size_t)watch->channels, sizeof *space);
    tg_status status = space ? tg_simulation_start(o.sim, error) : TG_NO_MEMORY(error);
    if (status == TG_OK) {
        o.last = (snapshot){0, space, space + size};
        o.next = (snapshot){0, space + 2 * size, space + 3 * size};
        o.row = space + 4 * size;
        status = follow(&o, tangent, progress, context, error);
    }
    watch->failed = status == TG_FAILED && o.sim->blew_up;
    watch->finished = status == TG_OK || watch->failed;
    tg_simulation_free(o.sim);
    free(o.squares.items);
    free(space);
    return watch->failed ? TG_OK : status;
}
