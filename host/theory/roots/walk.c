/* The argument of a determinant is known only up to whole turns, and that of a hundred species
 * turns a hundred times as fast as that of one. But its logarithm bends only beside a root. So each
 * step is predicted from the slope of the last, which tells the whole turns, and the steps on both
 * sides of a node are divided until the logarithm hardly bends there. A root beside a step bends
 * the modulus at its ends by more than 1, even if it is multiple and hides in the argument. Steps
 * are uneven, so that they cannot keep time with an oscillation. */
#include "theory/roots/walk.h"

#include "theory/roots/bounds.h"
#include "theory/roots/determinant.h"

#include <math.h>
#include <string.h>

enum { KEPT = 128, MOST_NODES = 4000000 };

#define MOST_BEND 0.7
#define GOLDEN 0.6180339887498949

typedef struct {
    double complex at, value; /* lambda, and the logarithm there up to whole turns */
    double complex slope;     /* over the step that ends here */
    double step, bend;        /* the length of that step, and the bend at its start */
    tg_walk so_far;
} node;

typedef struct {
    tg_linear *linear;
    double mu, scale;
    double complex start;
    long nodes;
    int behind_count, ahead_count;
    node behind[KEPT]; /* the last nodes that were accepted */
    node ahead[KEPT];  /* those that wait, with the nearest last */
} walker;

static double length(double complex z) {
    return sqrt(creal(z) * creal(z) + cimag(z) * cimag(z));
}

static bool look_ahead(walker *w, double complex at) {
    if (w->ahead_count == KEPT || ++w->nodes > MOST_NODES)
        return false;
    const double complex value = tg_wide_log(tg_determinant(w->linear, w->mu, at, w->scale));
    w->ahead[w->ahead_count++] = (node){.at = at, .value = value};
    return isfinite(creal(value) + cimag(value));
}

static void accept(walker *w, node next) {
    if (w->behind_count == KEPT) {
        w->behind_count = KEPT / 2;
        memmove(w->behind, w->behind + KEPT / 2, KEPT / 2 * sizeof *w->behind);
    }
    w->behind[w->behind_count++] = next;
    w->ahead_count--;
}

/* Accepts the nearest node ahead, or else divides the longer of the steps that meet at the last
 * node behind. False if that cannot be done. */
static bool advance(walker *w) {
    const node *last = &w->behind[w->behind_count - 1];
    node next = w->ahead[w->ahead_count - 1];
    const double complex step = next.at - last->at, predicted = last->slope * step,
                         miss = tg_principal(next.value - last->value - predicted),
                         change = predicted + miss;
    next.step = length(step);
    if (next.step <= 1e-15 * length(next.at))
        return false;
    next.bend = length(miss) * fmax(1, last->step / next.step);
    if (next.bend <= MOST_BEND) {
        next.slope = change * conj(step) / (next.step * next.step);
        next.so_far = (tg_walk){last->so_far.change + change,
                                last->so_far.moment + (last->at + step / 2 - w->start) * change};
        accept(w, next);
        return true;
    }
    if (next.step >= last->step)
        return look_ahead(w, last->at + 0.45 * step);
    if (w->behind_count == 1 || w->ahead_count == KEPT)
        return false;
    w->ahead[w->ahead_count++] = w->behind[--w->behind_count];
    return look_ahead(w, last->at + 0.45 * (last[-1].at - last->at));
}

static bool walk_to(walker *w, double complex corner, double lag) {
    const double complex leg = corner - w->behind[w->behind_count - 1].at;
    /* Only a move along the imaginary axis turns the delayed terms. */
    const double longest = length(leg) / fmax(4, fabs(cimag(leg)) * lag / 0.7);
    if (!(length(leg) / longest < MOST_NODES / 2.0))
        return false;
    while (w->ahead_count || w->behind[w->behind_count - 1].at != corner) {
        if (w->ahead_count == 0) {
            const node *last = &w->behind[w->behind_count - 1];
            const double turns = (double)w->nodes * GOLDEN, left = length(corner - last->at);
            const double step =
                last->step == 0
                    ? longest / 16
                    : fmin(last->step * fmin(2, sqrt(0.7 * MOST_BEND / last->bend)), longest) *
                          (1 - 0.2 * (turns - floor(turns)));
            const double share = step / left;
            if (!look_ahead(w, share >= 1 ? corner
                                          : last->at + fmin(share, 0.55) * (corner - last->at)))
                return false;
        }
        if (!advance(w))
            return false;
    }
    return true;
}

bool tg_walk_path(tg_linear *linear, double mu, const double complex *corners, int count,
                  tg_walk *walk) {
    walker w; /* its nodes are many, and are set as they are used */
    w.linear = linear;
    w.mu = mu;
    w.scale = tg_bound_rate_scale(linear);
    w.start = corners[0];
    w.nodes = w.behind_count = w.ahead_count = 0;
    if (!look_ahead(&w, corners[0]))
        return false;
    accept(&w, w.ahead[0]);
    const double lag = tg_linear_longest_lag(linear, true);
    for (int k = 1; k < count; k++) {
        if (!walk_to(&w, corners[k], lag))
            return false;
    }
    *walk = w.behind[w.behind_count - 1].so_far;
    return true;
}
