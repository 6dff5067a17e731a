/* Toward an extinction, a blow-up or an infinite period, the orbit goes on changing while the
 * parameter comes to a halt. What is left of its way is extrapolated. */
#include "theory/orbits/paths/path_end.h"

#include "theory/orbits/core/forms.h"
#include "theory/orbits/floquet/multipliers.h"
#include "theory/orbits/solve/corrector.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

/* As a share of the range: the most that the parameter moves,
 * once it has halted, while a density or the period changes by a factor of e. */
#define HALTED 1e-6

typedef struct {
    tg_orbit_equations *equations;
    const tg_orbit *before, *last;
    double value, rise; /* of the parameter: at the last, and since the one before */
} approach;

static bool has_halted(const approach *a, double factor, double share) {
    return fabs(a->rise) < share * tg_orbit_span(a->equations, a->value) * fabs(log(factor));
}

/* Where a quantity that is linear in the parameter reaches zero, if it has just changed by a
 * factor. */
static double extrapolate(const approach *a, double factor) {
    return a->value + a->rise * factor / (1 - factor);
}

static double change_of(const approach *a, int species) {
    return tg_orbit_peak(a->last, species) / tg_orbit_peak(a->before, species);
}

static bool is_vanishing(const approach *a, int s) {
    return a->last->forms[s] != TG_AS_ABSENT &&
           tg_orbit_peak(a->last, s) < 0.01 * a->equations->sizes[s] && change_of(a, s) < 0.99 &&
           has_halted(a, change_of(a, s), 100 * HALTED);
}

static bool dies_out(const approach *a, tg_path_end *end) {
    tg_orbit_equations *equations = a->equations;
    bool *gone = equations->marks, any = false;
    for (int s = 0; s < equations->species; s++) {
        gone[s] = a->last->forms[s] == TG_AS_ABSENT || is_vanishing(a, s);
        any |= is_vanishing(a, s);
    }
    if (!any)
        return false;
    tg_orbit_keep_absent(equations, gone);
    /* The species that falls slowest is the one that leads the others. */
    double factor = 0;
    for (int s = 0; s < equations->species; s++) {
        if (gone[s] && is_vanishing(a, s) && equations->natures[s] >= TG_MAY_VANISH)
            factor = fmax(factor, change_of(a, s));
    }
    if (factor == 0 || !has_halted(a, factor, HALTED))
        return false;
    *end = (tg_path_end){.kind = TG_DIES_OUT, .value = extrapolate(a, factor)};
    tg_orbit *guess = tg_orbit_copy(a->last);
    equations->out_of_memory |= !guess;
    for (int s = 0; guess && s < equations->species; s++) {
        if (gone[s])
            tg_orbit_set_absent(equations, guess, s, true);
    }
    double values[] = {a->last->values[0], a->last->values[1]};
    values[equations->axis] = end->value;
    end->joined = guess ? tg_orbit_solve(equations, guess, values) : NULL;
    if (guess && !end->joined) /* the end may lie just outside the valid values */
        end->joined = tg_orbit_solve(equations, guess, a->last->values);
    free(guess);
    return true;
}

static bool blows_up(const approach *a, tg_path_end *end) {
    for (int s = 0; s < a->equations->species; s++) {
        const double factor = change_of(a, s);
        if (tg_orbit_peak(a->last, s) > 1e4 * a->equations->sizes[s] && factor > 1.01 &&
            has_halted(a, factor, HALTED)) {
            *end = (tg_path_end){.kind = TG_UNBOUNDED, .value = extrapolate(a, 1 / factor)};
            return true;
        }
    }
    return false;
}

/* The least speed on a cycle, in peaks a period, or for a species that is never 0 at rest in its
 * own densities. It tends to 0 only where the cycle nears a steady state, and not along a canard,
 * where the parameter halts too. */
static double least_speed(const tg_orbit_equations *equations, const tg_orbit *orbit) {
    double *peaks = equations->densities;
    for (int s = 0; s < orbit->species; s++)
        peaks[s] = fmax(tg_orbit_peak(orbit, s), DBL_MIN);
    double least = INFINITY;
    for (int place = 0; place < orbit->pieces * TG_NODES; place++) {
        const int piece = place / TG_NODES, node = place % TG_NODES;
        double speed = 0;
        for (int s = 0; s < orbit->species; s++) {
            const double *y = tg_orbit_nodes(orbit, piece, s),
                         factor = orbit->forms[s] == TG_AS_LOGARITHM ? exp(y[node]) : 1;
            const double size = equations->natures[s] == TG_REPLENISHED ? fabs(y[node]) : peaks[s];
            speed = fmax(speed, fabs(factor * tg_basis_slope(y, node)) / size);
        }
        least = fmin(least, speed / tg_orbit_width(orbit, piece));
    }
    return least;
}

static bool lingers(const approach *a, const tg_orbit *first, tg_path_end *end) {
    const double factor = a->last->period / a->before->period;
    const bool long_since = a->last->period > 50 * first->period;
    if (!(factor > 1.001) || !has_halted(a, factor, long_since ? HALTED : 0.1 * HALTED) ||
        least_speed(a->equations, a->last) > (long_since ? 0.1 : 1e-3))
        return false;
    /* Beside a fold of steady states the way that is left falls as the square of the period. Beside
     * a saddle it falls faster, and is negligible. */
    *end = (tg_path_end){.kind = TG_LINGERS,
                         .value = long_since ? extrapolate(a, 1 / (factor * factor)) : a->value};
    return true;
}

/* The parameter and the period are linear in the square of the amplitude. */
static bool shrinks(const approach *a, tg_orbit_list *orbits, tg_path_end *end) {
    const double amplitude = tg_orbit_amplitude(a->equations, a->last),
                 factor = pow(amplitude / tg_orbit_amplitude(a->equations, a->before), 2);
    if (!(amplitude < TG_SMALLEST_CYCLE && factor < 0.9))
        return false;
    double largest = 0;
    for (size_t k = 0; k < orbits->count; k++)
        largest = fmax(largest, tg_orbit_amplitude(a->equations, orbits->items[k]));
    if (amplitude > 0.1 * largest)
        return false;
    *end = (tg_path_end){.kind = TG_SHRINKS, .value = extrapolate(a, factor)};
    tg_orbit *rest = tg_orbit_copy(a->last);
    for (int v = 0; rest && v < rest->variables; v++) {
        const tg_interval spread = tg_orbit_spread(rest, v);
        tg_orbit_fill(rest, v, (spread.low + spread.high) / 2);
    }
    if (rest) {
        rest->values[a->equations->axis] = end->value;
        rest->period += (a->last->period - a->before->period) * factor / (1 - factor);
    }
    a->equations->out_of_memory |= !tg_orbit_list_add(orbits, rest);
    return true;
}

/* Beyond this the period, and the work, grow without any end that could be told. */
static bool sinks(const approach *a, tg_path_end *end) {
    for (int s = 0; s < a->last->species; s++) {
        const tg_interval spread = tg_orbit_spread(a->last, s);
        if (a->last->forms[s] == TG_AS_LOGARITHM && spread.high - spread.low > 100 * M_LN10) {
            *end = (tg_path_end){TG_BREAKS, a->value, NULL,
                                 "a species' trough falls below 1e-100 of its peak"};
            return true;
        }
    }
    return false;
}

bool tg_path_end_is_near(tg_orbit_equations *equations, tg_orbit_list *orbits, tg_path_end *end) {
    const tg_orbit *before = orbits->items[orbits->count - 2],
                   *last = orbits->items[orbits->count - 1];
    const double value = last->values[equations->axis];
    const approach a = {equations, before, last, value, value - before->values[equations->axis]};
    return dies_out(&a, end) || blows_up(&a, end) ||
           (!equations->forced &&
            (lingers(&a, orbits->items[0], end) || sinks(&a, end) || shrinks(&a, orbits, end)));
}

/* In the uniform mode; -1 if they cannot be counted. `nearness` gets the distance from 1 of the
 * nearest. */
static int count_unstable(tg_orbit_equations *equations, const tg_orbit *orbit, double *nearness) {
    tg_linearised linear = {0};
    tg_multipliers found = {0};
    const bool set = tg_linearised_set(&linear, equations, orbit),
               counted = set && tg_multipliers_find(&linear, 0, false, &found);
    equations->out_of_memory |= set && !counted;
    *nearness = counted ? INFINITY : 0;
    for (int k = 0; k < found.count; k++)
        *nearness = fmin(*nearness, cabs(found.values[k] - 1));
    free(found.values);
    tg_linearised_free(&linear);
    return counted ? found.unstable : -1;
}

bool tg_path_may_turn(tg_orbit_equations *equations, const tg_orbit *orbit) {
    double nearness;
    count_unstable(equations, orbit, &nearness);
    return nearness < 1e-3;
}

/* At a fold a multiplier passes through 1. Where two mirror images merge, it only touches 1. */
tg_path_end tg_path_end_at_turn(tg_orbit_equations *equations, const tg_orbit_list *orbits) {
    tg_orbit *const *three = orbits->items + orbits->count - 3;
    double nearness;
    const int before = count_unstable(equations, three[0], &nearness),
              after = count_unstable(equations, three[2], &nearness);
    return (tg_path_end){.kind = before >= 0 && before == after ? TG_MERGES : TG_FOLDS,
                         .value = three[1]->values[equations->axis]};
}
