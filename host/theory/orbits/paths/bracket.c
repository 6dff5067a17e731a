/* The Illinois form of the rule of false position (M. Dowell and P. Jarratt, 1971, A modified
 * regula falsi method for computing the root of an equation, BIT 11, 168-174). Each new orbit is
 * sought between the two that hold the zero, so the chord turns with the branch. */
#include "theory/orbits/paths/bracket.h"

#include "theory/orbits/solve/corrector.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

enum { MOST_TURNS = 50 };

/* A shorter chord would show the meshes' errors, and not the way of the branch. */
#define SHORTEST_CHORD 1e-7

tg_orbit *tg_orbit_close_in(tg_orbit_equations *equations, const tg_orbit_bracket *bracket) {
    const tg_orbit *ends[] = {bracket->ends[0], bracket->ends[1]};
    tg_orbit *own[] = {NULL, NULL};
    double values[] = {bracket->values[0], bracket->values[1]};
    int last = -1;
    for (int turn = 0; turn < MOST_TURNS; turn++) {
        const double share = fmin(fmax(values[0] / (values[0] - values[1]), 0), 1);
        tg_orbit *next = tg_orbit_between(equations, ends[0], ends[1], share);
        if (!next)
            next = tg_orbit_between(equations, ends[0], ends[1], 0.5);
        const double value = next ? bracket->function(bracket->context, next) : NAN;
        if (isnan(value)) {
            free(next);
            break;
        }
        const int side = (value > 0) == (values[0] > values[1]) ? 0 : 1;
        values[!side] /= side == last ? 2 : 1;
        values[side] = value;
        free(own[side]);
        ends[side] = own[side] = next;
        last = side;
        if (fabs(value) <= bracket->tolerance ||
            !(tg_orbit_distance(equations, ends[0], ends[1]) > SHORTEST_CHORD))
            break;
    }
    free(last < 0 ? NULL : own[!last]);
    return last < 0 ? NULL : own[last];
}

typedef struct {
    int axis;
    double value;
} target;

static double miss(void *context, const tg_orbit *orbit) {
    const target *t = context;
    return orbit->values[t->axis] - t->value;
}

/* Beside a fold or along a canard, the parameter does not fix the orbit well enough for the last
 * step, which lands on the value itself. The orbit found is then taken to be there. */
tg_orbit *tg_orbit_at_value(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                            double value) {
    target t = {equations->axis, value};
    const double misses[] = {miss(&t, from), miss(&t, to)};
    tg_orbit *near =
        misses[0] == 0 || misses[1] == 0
            ? tg_orbit_copy(misses[0] == 0 ? from : to)
            : tg_orbit_close_in(equations,
                                &(tg_orbit_bracket){miss,
                                                    &t,
                                                    {from, to},
                                                    {misses[0], misses[1]},
                                                    1e-4 * fmin(fabs(misses[0]), fabs(misses[1]))});
    if (!near)
        return NULL;
    const double left = fabs(miss(&t, near));
    near->values[t.axis] = value;
    tg_orbit *exact = left > 0 ? tg_orbit_solve(equations, near, near->values) : NULL;
    if (exact && tg_orbit_distance(equations, near, exact) < 1e-3) {
        free(near);
        return exact;
    }
    free(exact);
    if (left < 1e-8 * tg_orbit_span(equations, value) && tg_orbit_equations_take(equations, near))
        return near;
    free(near);
    return NULL;
}
