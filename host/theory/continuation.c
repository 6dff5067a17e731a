/* Natural-parameter continuation with a tangent predictor (E. L. Allgower and K. Georg, 2003,
 * Introduction to Numerical Continuation Methods, SIAM). The step is halved after a failure, and
 * the state ends where it has become too short.
 *
 * Where two states meet, Newton's method can slide from one to the other with no jump to give it
 * away. So each step is also taken backward, and stands only if that returns to where it began.
 * That cannot tell states apart that are within rounding of each other, so no step may land in such
 * a place, but for a long one that ends the walk. */
#include "theory/continuation.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

enum { STEPS = 100 }; /* over the range, at the longest step */

/* Tangents are differences over this share of a step. */
#define NUDGE 0.1

/* The rows of `work`. PEAK is the most that each entry has been in size on this walk, and FIRST the
 * state with which the continuation was created. */
enum { SLOPE, NEXT_SLOPE, NEXT, GUESS, PEAK, FIRST, ROWS };

static double *row(const tg_continuation *walk, int which) {
    return walk->work + (size_t)which * (size_t)walk->problem->state_size;
}

bool tg_continuation_create(tg_continuation *walk, tg_varied *varied, tg_stability_problem *problem,
                            const double *state) {
    *walk = (tg_continuation){.varied = varied,
                              .problem = problem,
                              .on_line = !problem->kind->is_isolated(problem, state, true),
                              .work = calloc(ROWS * (size_t)problem->state_size, sizeof(double)),
                              .gone = calloc((size_t)problem->state_size, sizeof(bool))};
    if (walk->work)
        memcpy(row(walk, FIRST), state, (size_t)problem->state_size * sizeof *state);
    return walk->work && walk->gone;
}

void tg_continuation_free(tg_continuation *walk) {
    free(walk->nodes.items);
    free(walk->work);
    free(walk->gone);
    *walk = (tg_continuation){0};
}

size_t tg_continuation_node_count(const tg_continuation *walk) {
    return walk->nodes.count / ((size_t)walk->problem->state_size + 1);
}

double *tg_continuation_node(const tg_continuation *walk, size_t node) {
    return walk->nodes.items + node * ((size_t)walk->problem->state_size + 1);
}

double *tg_continuation_last(const tg_continuation *walk) {
    return tg_continuation_node(walk, tg_continuation_node_count(walk) - 1);
}

void tg_nodes_raise_peaks(const tg_numbers *nodes, size_t state_size, double *peaks) {
    for (size_t first = 0; first < nodes->count; first += state_size + 1) {
        for (size_t s = 0; s < state_size; s++)
            peaks[s] = fmax(peaks[s], fabs(nodes->items[first + 1 + s]));
    }
}

void tg_continuation_values(const tg_continuation *walk, double share, double *values) {
    for (int k = 0; k < walk->varied->count; k++)
        values[k] =
            share == 1 ? walk->to[k] : walk->from[k] + share * (walk->to[k] - walk->from[k]);
}

static tg_status move_to(tg_continuation *walk, double share, tg_error *error) {
    double values[2];
    tg_continuation_values(walk, share, values);
    return tg_varied_set(walk->varied, values, error);
}

bool tg_continuation_correct(tg_continuation *walk, double share, double *state) {
    return move_to(walk, share, NULL) == TG_OK &&
           walk->problem->kind->correct(walk->problem, state);
}

/* The derivative by the share, from the side to which `step` points. */
static bool find_slope(tg_continuation *walk, double share, const double *state, double step,
                       double *slope) {
    const int n = walk->problem->state_size;
    memcpy(slope, state, (size_t)n * sizeof *state);
    const bool found = tg_continuation_correct(walk, share + NUDGE * step, slope);
    for (int s = 0; s < n; s++)
        slope[s] = (slope[s] - state[s]) / (NUDGE * step);
    return found;
}

/* The largest distance of an entry from NEXT, or with `backward` from `last`, as a share of that
 * entry's size. One that is just leaving zero has no size to go by, nor one that is only rounding.
 */
static double distance(const tg_continuation *walk, const double *last, const double *other,
                       bool backward) {
    const double *next = row(walk, NEXT), *peak = row(walk, PEAK);
    double largest = 0, farthest = 0;
    for (int s = 0; s < walk->problem->state_size; s++)
        largest = fmax(largest, peak[s]);
    for (int s = 0; s < walk->problem->state_size; s++) {
        const double size = fmax(fmax(fabs(last[s]), fabs(next[s])), 0.01 * peak[s]);
        if (size > 1e-14 * largest && (backward || peak[s] > 1e-3 * fabs(next[s])))
            farthest = fmax(farthest, fabs(other[s] - (backward ? last : next)[s]) / size);
    }
    return farthest;
}

/* A long step may end the walk on zero itself, as a stage does whose duration is 0. The step back
 * then tells whether that is the same state. */
static bool reaches_zero(const tg_continuation *walk, const double *last, double to, int s) {
    const double next = row(walk, NEXT)[s], peak = row(walk, PEAK)[s];
    if (last[s] == 0)
        return next < 0 && row(walk, FIRST)[s] > 0;
    return last[s] > 0 && next < 1e-6 * last[s] &&
           !(to == 1 && next > -1e-9 * last[s] && last[s] > 1e-4 * peak && !walk->on_line);
}

/* Whether the step carries densities to zero or beyond. They are densities if zero holds them at
 * both its ends; a signed entry passes through. */
static bool loses_densities(tg_continuation *walk, const double *last, double from, double to) {
    tg_stability_problem *problem = walk->problem;
    for (int s = 0; s < problem->state_size; s++)
        walk->gone[s] = last[s] == 0 || row(walk, NEXT)[s] / last[s] < 1e-6;
    for (int end = 0; end <= 2; end++) {
        bool any = false;
        for (int s = 0; s < problem->state_size; s++)
            any |= walk->gone[s] && reaches_zero(walk, last, to, s);
        if (!any || end == 2)
            return any;
        move_to(walk, end ? from : to, NULL);
        problem->kind->keep_absent(problem, last, walk->gone);
    }
    return false;
}

/* Whether the step takes an absent species below zero, where no run can follow. A source that sets
 * in does that to one that could invade. */
static bool undercuts_zero(tg_continuation *walk, const double *last) {
    double rounding = 0;
    for (int s = 0; s < walk->problem->state_size; s++)
        rounding = fmax(rounding, 1e-15 * fabs(last[s]));
    bool falls = false;
    for (int s = 0; s < walk->problem->state_size; s++)
        falls |= last[s] <= 0 && last[s] >= -rounding && row(walk, NEXT)[s] < -rounding;
    return falls && walk->problem->kind->keeps_signs(walk->problem);
}

/* Whether the step may stand, as far as meetings with other states go. It must not land in one. If
 * it passes one, it must be no longer than `hop`, and no density may change its sign: the two may
 * only come close, as they do when a few immigrants keep a population from dying out. */
static bool keeps_clear(tg_continuation *walk, const double *last, double step, double to) {
    walk->orientations[1] = walk->problem->kind->orientation(walk->problem, row(walk, NEXT));
    if (walk->orientations[1] == 0)
        return to == 1 && step > 1e-3 * fmin(1, walk->range / STEPS);
    bool passes = walk->orientations[0] == -walk->orientations[1], allowed = step <= walk->hop;
    for (int s = 0; s < walk->problem->state_size; s++) {
        passes &= (last[s] == 0) == (row(walk, NEXT)[s] == 0);
        allowed &= !reaches_zero(walk, last, to, s);
    }
    return !passes || allowed;
}

/* Sets NEXT and NEXT_SLOPE; false if they are not on the branch. */
static bool try_step(tg_continuation *walk, double to) {
    const int n = walk->problem->state_size;
    const double from = tg_continuation_last(walk)[0], *last = tg_continuation_last(walk) + 1,
                 step = to - from;
    double *next = row(walk, NEXT), *guess = row(walk, GUESS);
    walk->orientations[1] = 1;
    if (tg_continuation_node_count(walk) == 1 &&
        !find_slope(walk, from, last, step, row(walk, SLOPE)))
        return false;
    for (int s = 0; s < n; s++)
        next[s] = guess[s] = last[s] + step * row(walk, SLOPE)[s];
    if (!tg_continuation_correct(walk, to, next))
        return false;
    /* An entry that is 0 for the parameters' sake comes out as rounding, of either sign. */
    for (int s = 0; s < n; s++)
        next[s] = fabs(next[s]) < 1e-13 * fabs(last[s] != 0 ? last[s] : row(walk, FIRST)[s])
                      ? 0
                      : next[s];
    walk->undercut = undercuts_zero(walk, last);
    if (walk->undercut)
        return false;
    const double change = distance(walk, last, last, false);
    if (distance(walk, last, guess, false) > fmin(0.005, 0.2 * change + 1e-5) ||
        (!walk->on_line && !keeps_clear(walk, last, step, to)) ||
        loses_densities(walk, last, from, to) ||
        !find_slope(walk, to, next, -step, row(walk, NEXT_SLOPE)))
        return false;
    for (int s = 0; s < n; s++)
        guess[s] = next[s] - step * row(walk, NEXT_SLOPE)[s];
    return walk->on_line || (tg_continuation_correct(walk, from, guess) &&
                             distance(walk, last, guess, true) <= 1e-6 + 1e-4 * change);
}

static void add_node(tg_continuation *walk, double share, const double *state) {
    TG_APPEND(&walk->nodes, share);
    for (int s = 0; s < walk->problem->state_size; s++) {
        TG_APPEND(&walk->nodes, state[s]);
        row(walk, PEAK)[s] = fmax(share > 0 ? row(walk, PEAK)[s] : 0, fabs(state[s]));
    }
}

double tg_continuation_span(double range, double start, double value) {
    return start == 0 ? range
                      : fmin(range, fmax(100 * fmax(fabs(start), fabs(value)), 1e-8 * range));
}

/* Sets `scale` at a share of the way, and returns the shortest step there. */
static double set_scale(tg_continuation *walk, double share, double precision) {
    double values[2], span = 0, size = INFINITY;
    tg_continuation_values(walk, share, values);
    for (int k = 0; k < walk->varied->count; k++) {
        const double length = fabs(walk->to[k] - walk->from[k]);
        if (length == 0)
            continue;
        span = fmax(span,
                    tg_continuation_span(walk->range * length, walk->from[k], values[k]) / length);
        size = fmin(size, fmax(fabs(walk->from[k]), fabs(values[k])) / length);
    }
    walk->scale = fmin(fmax(span, size), 1e3 * span);
    /* A tangent needs values that differ by more than their rounding. */
    return fmax(precision * span, 1e-12 * size);
}

tg_status tg_continuation_walk(tg_continuation *walk, const double *from, const double *to,
                               const double *state, double range, double precision,
                               tg_error *error) {
    const size_t size = (size_t)walk->varied->count * sizeof *from;
    bool moves = false;
    for (int k = 0; k < walk->varied->count; k++)
        moves |= from[k] != to[k];
    memcpy(walk->from, from, size);
    memcpy(walk->to, to, size);
    walk->range = range;
    walk->nodes.count = 0;
    walk->undercut = false;
    add_node(walk, 0, state);
    if (walk->nodes.failed)
        return TG_NO_MEMORY(error);
    tg_continuation_last(walk)[0] = !moves;
    TG_TRY(move_to(walk, 0, error));
    walk->orientations[0] = walk->problem->kind->orientation(walk->problem, state);
    bool stretched = false;
    for (double step = fmax(range / STEPS, set_scale(walk, 0, precision)); !walk->nodes.failed;) {
        const double done = tg_continuation_last(walk)[0],
                     share = done + 1.01 * step < 1 ? done + step : 1;
        if (done == 1 || step < set_scale(walk, done, precision))
            return TG_OK;
        TG_TRY(move_to(walk, share, error));
        walk->hop = (stretched ? 1.1e-3 : 1e-5) * walk->scale;
        if (!try_step(walk, share)) {
            /* Rounding may blur a meeting over more than a hop, so one longer one is tried. */
            const bool stretch = walk->orientations[1] == 0 && !stretched && step < walk->hop;
            step = stretch ? 1e-3 * walk->scale : (share - done) / 2;
            stretched |= stretch;
            continue;
        }
        add_node(walk, share, row(walk, NEXT));
        memcpy(row(walk, SLOPE), row(walk, NEXT_SLOPE),
               (size_t)walk->problem->state_size * sizeof(double));
        stretched &= walk->orientations[0] == walk->orientations[1];
        walk->orientations[0] = walk->orientations[1];
        step = fmax(fmin(1.5 * step, range / STEPS), set_scale(walk, share, precision));
    }
    return TG_NO_MEMORY(error);
}
