/* One member of a sweep in the general solver, watched from the host after every step. */
#include "solver/watch.h"

#include "grid/grid.h"
#include "model/habitat.h"
#include "model/rules.h"
#include "solver/simulation.h"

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
    int strobes, marks; /* that have passed */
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

/* Samples every channel some share of the way through the step, unless there is a stroboscope. */
static void sample(observer *o, double share, int tag) {
    if (o->watch->strobe_every > 0)
        return;
    const double h = o->next.time - o->last.time, time = o->last.time + h * share;
    for (size_t k = 0; k < (size_t)o->watch->channels; k++)
        o->row[k] = h > 0 ? between(o, o->channels + k, time) : o->next.values[o->channels + k];
    tg_watch_sample(o->watch, time, tag, o->row, 1);
}

/* Widens the ranges by the step from `last` to `next`, and samples the extrema and rises in it. A
 * step of no length is a corner, unless the state has jumped. */
static void scan(observer *o, bool continues) {
    tg_watch *watch = o->watch;
    const double h = o->next.time - o->last.time;
    for (size_t at = 0; at < o->channels + (size_t)watch->channels; at++) {
        if (at < o->channels && !tg_habitat_has(o->sim->model, at % o->cells))
            continue;
        const int channel = (int)(at < o->channels ? at / o->cells : at - o->channels);
        const double first = o->last.slopes[at], last = o->next.slopes[at];
        const double before = o->last.values[at], after = o->next.values[at];
        const double least =
            channel < o->shown ? o->sim->constants[TG_AT_LEAST(channel)] : -INFINITY;
        double *low = &watch->low[channel], *high = &watch->high[channel], turn = after;
        if (continues && at >= o->channels && h > 0 && rises_through(*low, *high, before, after)) {
            const double middle = *low / 2 + *high / 2;
            sample(o, rising_point(before - middle, after - middle, h * first, h * last),
                   TG_TAG_RISE - channel);
        }
        if (continues && (first > 0) != (last > 0) && (h > 0 || before == after)) {
            const double share = turning_point(h * first, h * last, after - before);
            turn = h > 0 ? fmax(between(o, at, o->last.time + h * share), least) : after;
            if (at >= o->channels)
                sample(o, share, 2 * channel + (last > 0));
        }
        *low = fmin(*low, fmin(turn, after));
        *high = fmax(*high, fmax(turn, after));
    }
}

static void look(observer *o, const tg_state *state) {
    take(o, state, &o->next);
    scan(o, o->last.time <= state->time);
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

/* Takes the samples that are due at fixed times, and returns the next such time. */
static double pass_samples(observer *o) {
    tg_watch *watch = o->watch;
    const double due = o->sim->now.time + slack(watch->end),
                 part = (watch->end - watch->from) / TG_MARKS;
    for (;;) {
        const double strobe = watch->strobe_every > 0
                                  ? watch->strobe_first + o->strobes * watch->strobe_every
                                  : INFINITY;
        const double mark = o->marks <= TG_MARKS ? watch->from + o->marks * part : INFINITY;
        const double next = fmin(strobe, mark);
        if (next > due)
            return next < watch->end - slack(watch->end) ? next : watch->end;
        tg_watch_sample(watch, next, next == strobe ? TG_TAG_STROBE : TG_TAG_MARK,
                        o->last.values + o->channels, 1);
        ++*(next == strobe ? &o->strobes : &o->marks);
    }
}

static tg_status follow(observer *o, bool tangent, const tg_study_options *options,
                        tg_error *error) {
    tg_simulation *sim = o->sim;
    tg_watch *watch = o->watch;
    for (long steps = 0;; steps++) {
        const double time = watch->time = sim->now.time;
        const bool watched = time >= watch->from;
        if (watched && (time == watch->from || sim->jumped))
            look(o, &sim->now);
        const double stop = watched ? pass_samples(o) : watch->from;
        if (tangent && (steps % 4 == 0 || time == watch->from || time >= watch->end))
            size_up(o);
        if (time >= watch->end)
            return tg_device_status(sim->device, error);
        if (options->progress && !options->progress(options->context, time / watch->end))
            return TG_FAIL(error, TG_STOPPED, "stopped");
        TG_TRY(tg_simulation_reach(sim, stop, error));
        watch->switched |= watched && sim->crossing.met;
        if (watched && sim->crossing.jumped)
            look(o, &sim->now);
        TG_TRY(tg_simulation_move(sim, error));
        if (watched)
            look(o, &sim->now);
        TG_TRY(tg_simulation_pass_events(sim, error));
    }
}

tg_status tg_observe(const tg_case *model, const tg_study_options *options, bool tangent,
                     tg_watch *watch, tg_error *error) {
    observer o = {
        .watch = watch, .shown = model->species_count, .cells = (size_t)tg_grid_cells(model)};
    TG_TRY(tg_simulation_prepare(model, (tg_lowering){.tangent = tangent}, NULL, &options->device,
                                 &o.sim, error));
    o.sim->doubts = (tg_doubts){.note = options->note, .context = options->context};
    o.channels = o.cells * (size_t)o.shown;
    const size_t size = o.channels + (size_t)watch->channels;
    double *space = calloc(4 * size + (size_t)watch->channels, sizeof *space);
    tg_status status = space ? tg_simulation_start(o.sim, error) : TG_NO_MEMORY(error);
    if (status == TG_OK) {
        o.last = (snapshot){INFINITY, space, space + size};
        o.next = (snapshot){0, space + 2 * size, space + 3 * size};
        o.row = space + 4 * size;
        status = follow(&o, tangent, options, error);
    }
    for (int s = 0; s < o.shown; s++)
        watch->record[s] = o.sim->constants[TG_AT_RECORD(s)];
    watch->failed = status == TG_FAILED && o.sim->blew_up;
    watch->outgrew = watch->failed && o.sim->outgrew;
    watch->crawls = watch->failed && o.sim->stuck;
    watch->finished = status == TG_OK || watch->failed;
    tg_simulation_free(o.sim);
    free(o.squares.items);
    free(space);
    return watch->failed ? TG_OK : status;
}
