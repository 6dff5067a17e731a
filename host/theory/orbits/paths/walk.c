/* Pseudo-arclength continuation with a secant predictor (E. L. Allgower and K. Georg, 2003,
 * Introduction to Numerical Continuation Methods, SIAM). A step stands if its correction is small
 * beside it. Where the parameter turns back, the orbit at the turn joins the
 * list, so the parameter is monotonic between neighbours. */
#include "theory/orbits/paths/walk.h"

#include "theory/orbits/paths/bracket.h"
#include "theory/orbits/paths/turn.h"
#include "theory/orbits/solve/corrector.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

enum { MOST_ORBITS = 5000 };

/* Distances, as metric.h measures them. */
#define FIRST_STEP 0.01
#define LONGEST_STEP 0.1
#define SHORTEST_STEP 1e-7
#define CORNER_STEP 1e-3

/* The longest correction is a share of the step, and a little more for a corner in the branch. A
 * cycle is allowed a share of its amplitude too, as a sharp front bends the branch at every step.
 */
#define BEND 0.25
#define CORNER 2e-4
#define FRONT 4e-3

#define LONGEST_SHIFT 0.1 /* of the delays, as a phase */

/* As a share of the range: a smaller change of the parameter may be the mesh's error. */
#define STILL 1e-9

static tg_orbit *from_end(const tg_orbit_walk *walk, size_t back) {
    return walk->orbits.items[walk->orbits.count - 1 - back];
}

static double value_of(const tg_orbit_walk *walk, const tg_orbit *orbit) {
    return orbit->values[walk->equations->axis];
}

static bool is_on_edge(const tg_orbit_walk *walk, const tg_orbit *orbit) {
    return value_of(walk, orbit) <= walk->low || value_of(walk, orbit) >= walk->high;
}

/* A correction is measured from `guess`, which this frees. */
static tg_orbit *measure_bend(tg_orbit_walk *walk, tg_orbit *guess, tg_orbit *next, double *bend) {
    *bend = guess && next ? tg_orbit_distance(walk->equations, guess, next) : INFINITY;
    free(guess);
    return next;
}

/* The orbit a step further, or at the end of the range if that comes first. If the branch
 * `may_turn` before that end, only a step can tell: at the end itself there could be another orbit
 * nearby. */
static tg_orbit *step_on(tg_orbit_walk *walk, double step, bool may_turn, double *bend) {
    tg_orbit_equations *equations = walk->equations;
    const tg_orbit *before = from_end(walk, 1), *last = from_end(walk, 0);
    const double start = value_of(walk, last), rise = start - value_of(walk, before);
    double share = 1 + step / tg_orbit_distance(equations, before, last),
           value = start + (share - 1) * rise;
    if (may_turn || (value > walk->low && value < walk->high)) {
        tg_orbit *next = tg_orbit_between(equations, before, last, share);
        if (!next || !is_on_edge(walk, next))
            return measure_bend(walk,
                                next ? tg_orbit_blend(equations, before, last, share, NULL) : NULL,
                                next, bend);
        share = 1 + (share - 1) *
                        (fmin(fmax(value_of(walk, next), walk->low), walk->high) - start) /
                        (value_of(walk, next) - start);
        value = value_of(walk, next);
        free(next);
    } else {
        share = 1 + (fmin(fmax(value, walk->low), walk->high) - start) / rise;
    }
    double values[] = {last->values[0], last->values[1]};
    values[equations->axis] = fmin(fmax(value, walk->low), walk->high);
    tg_orbit *guess = tg_orbit_blend(equations, before, last, share, values);
    return measure_bend(walk, guess, guess ? tg_orbit_solve(equations, guess, values) : NULL, bend);
}

/* Steps the parameter alone, as the first step must, which has no secant. Where an impulse passes
 * the phase 0, only the ranges can be compared. */
static tg_orbit *step_off(tg_orbit_walk *walk, double step) {
    tg_orbit_equations *equations = walk->equations;
    const tg_orbit *first = from_end(walk, 0);
    double values[] = {first->values[0], first->values[1]}, *value = &values[equations->axis];
    *value =
        fmin(fmax(*value + step * tg_orbit_span(equations, *value) / TG_RANGE_LENGTH, walk->low),
             walk->high);
    tg_orbit *next = tg_orbit_solve(equations, first, values);
    if (!next || tg_orbit_distance(equations, first, next) < 3 * FIRST_STEP ||
        (walk->orbits.count > 1 && tg_orbit_range_distance(equations, first, next) < CORNER_STEP))
        return next;
    equations->failure = TG_ABRUPT;
    free(next);
    return NULL;
}

static double lag_shift(const tg_orbit *from, const tg_orbit *to) {
    return fabs(to->lags / to->period - from->lags / from->period);
}

/* A step must not shift a delay by much of the period, nor carry a species to zero. Nor may it fall
 * from a cycle onto the steady state, which solves the equations too. */
static bool is_rash(const tg_orbit_walk *walk, const tg_orbit *next) {
    const tg_orbit *last = from_end(walk, 0);
    bool rash = lag_shift(last, next) > 2 * LONGEST_SHIFT ||
                (!walk->equations->forced && tg_orbit_amplitude(walk->equations, next) <
                                                 0.2 * tg_orbit_amplitude(walk->equations, last));
    for (int s = 0; s < next->species; s++) {
        if (next->forms[s] == TG_AS_DENSITY && walk->equations->natures[s] >= TG_MAY_VANISH)
            rash |= tg_orbit_spread(next, s).high < 0.2 * tg_orbit_spread(last, s).high;
    }
    return rash;
}

static bool has_turned(const tg_orbit_walk *walk) {
    if (walk->orbits.count < 3)
        return false;
    const double middle = value_of(walk, from_end(walk, 1)),
                 still = STILL * tg_orbit_span(walk->equations, middle),
                 before = middle - value_of(walk, from_end(walk, 2)),
                 after = value_of(walk, from_end(walk, 0)) - middle;
    return before * after < 0 && fmax(fabs(before), fabs(after)) > still;
}

/* A branch has a corner where a delay is a whole number of periods, or where two impulses meet. A
 * secant may not get round that, or may turn back at it, although a step of the parameter passes.
 */
static tg_orbit *round_corner(tg_orbit_walk *walk, int way) {
    tg_orbit *beyond = NULL;
    for (int turn = 0; turn < 4 && !beyond; turn++)
        beyond = step_off(walk, way * CORNER_STEP / (1 << 3 * turn));
    return beyond;
}

/* Takes in the newest orbit, and says whether the walk goes on. */
static bool review(tg_orbit_walk *walk, int way) {
    if (has_turned(walk)) {
        tg_turn_locate(walk->equations, walk->orbits.items + walk->orbits.count - 3);
        const double turn = value_of(walk, from_end(walk, 1));
        const bool inside = turn >= walk->low && turn <= walk->high;
        if (inside && walk->equations->forced) {
            const bool ends = tg_path_may_turn(walk->equations, from_end(walk, 1));
            walk->end = ends ? tg_path_end_at_turn(walk->equations, &walk->orbits)
                             : (tg_path_end){TG_BREAKS, turn, NULL, TG_ABRUPT};
            free(walk->orbits.items[--walk->orbits.count]);
            if (ends || !tg_orbit_list_add(&walk->orbits, round_corner(walk, way)))
                return false;
            walk->end = (tg_path_end){.kind = TG_GOES_ON};
        }
    }
    walk->end.value = value_of(walk, from_end(walk, 0));
    return !is_on_edge(walk, from_end(walk, 0)) &&
           !tg_path_end_is_near(walk->equations, &walk->orbits, &walk->end);
}

/* The turn lies beyond the range, which the branch has left between two orbits within it. */
static void stop_at_edge(tg_orbit_walk *walk) {
    tg_orbit_equations *equations = walk->equations;
    tg_orbit *before = from_end(walk, 2), *turn = from_end(walk, 1);
    walk->end.value = fmin(fmax(value_of(walk, turn), walk->low), walk->high);
    tg_orbit *edge = tg_orbit_at_value(equations, before, turn, walk->end.value);
    free(walk->orbits.items[--walk->orbits.count]);
    free(walk->orbits.items[--walk->orbits.count]);
    if (edge)
        walk->orbits.items[walk->orbits.count++] = edge;
    else
        walk->end = (tg_path_end){TG_BREAKS, value_of(walk, before), NULL, equations->failure};
}

/* The end of the range that the last step has all but reached, or NaN. */
static double find_near_edge(const tg_orbit_walk *walk, double share) {
    const double value = value_of(walk, from_end(walk, 0));
    if (walk->orbits.count < 2)
        return NAN;
    const double edge = value < value_of(walk, from_end(walk, 1)) ? walk->low : walk->high;
    return fabs(edge - value) < share * tg_orbit_span(walk->equations, edge) ? edge : NAN;
}

static void give_up(tg_orbit_walk *walk) {
    const double edge = find_near_edge(walk, 1e-6);
    walk->end = (tg_path_end){isnan(edge) ? TG_BREAKS : TG_SINGULAR,
                              isnan(edge) ? value_of(walk, from_end(walk, 0)) : edge, NULL,
                              walk->equations->failure};
}

/* How far ahead the parameter of a forced orbit seems to turn; NaN if that is not known. */
static double turn_ahead(const tg_orbit_walk *walk) {
    if (!walk->equations->forced || walk->orbits.count < 3)
        return NAN;
    return tg_turn_foresee(walk->equations, walk->orbits.items + walk->orbits.count - 3);
}

/* A cycle that shrinks must not step through zero, and come back the way that it went. Nor may a
 * step end close to a turn, which may be a pitchfork with another branch through it. */
static double limit_step(const tg_orbit_walk *walk, double step) {
    const tg_orbit *before = from_end(walk, 1), *last = from_end(walk, 0);
    const double length = tg_orbit_distance(walk->equations, before, last),
                 amplitude = tg_orbit_amplitude(walk->equations, last),
                 fall = tg_orbit_amplitude(walk->equations, before) - amplitude;
    step = fmin(fmin(step, LONGEST_STEP), length * LONGEST_SHIFT / lag_shift(before, last));
    const double ahead = turn_ahead(walk);
    step = fabs(ahead - step) < 0.3 * step ? 0.6 * ahead : step;
    if (walk->equations->forced)
        return step;
    return fmin(step, fall > 0 ? 0.5 * length * amplitude / fall : 2 * fmax(amplitude, length));
}

static double allowed_bend(const tg_orbit_walk *walk, double step) {
    return BEND * step + CORNER +
           (walk->equations->forced
                ? 0
                : FRONT * tg_orbit_amplitude(walk->equations, from_end(walk, 0)));
}

/* The next orbit, or NULL. It sets the step that is to follow. */
static tg_orbit *advance(tg_orbit_walk *walk, int way, double *step) {
    tg_orbit *next;
    double bend = 0, allowed = 1;
    if (walk->orbits.count == 1) {
        next = step_off(walk, way * *step);
    } else {
        *step = limit_step(walk, *step);
        const double ahead = turn_ahead(walk);
        next = step_on(walk, *step, ahead > 0 && ahead < 3 * *step, &bend);
        allowed = allowed_bend(walk, *step);
    }
    if (next && !(bend <= allowed && !is_rash(walk, next))) {
        walk->equations->failure = TG_ABRUPT;
        free(next);
        next = NULL;
    }
    const double factor = next ? fmin(2, fmax(0.6, 0.5 * allowed / bend)) : 0.4;
    *step *= factor;
    if (next || *step > 100 * SHORTEST_STEP || !walk->equations->forced ||
        tg_path_may_turn(walk->equations, from_end(walk, 0)))
        return next;
    next = round_corner(walk, way);
    *step = next ? CORNER_STEP : *step;
    return next;
}

void tg_orbit_walk_on(tg_orbit_walk *walk, int way) {
    tg_orbit_equations *equations = walk->equations;
    const double start = value_of(walk, walk->orbits.items[0]);
    walk->end = (tg_path_end){.kind = TG_GOES_ON, .value = start};
    if (equations->forced && start == (way > 0 ? walk->high : walk->low))
        return;
    int beside_edge = 0; /* a logarithm could go on for ever toward one at which its species is 0 */
    for (double step = FIRST_STEP; step >= SHORTEST_STEP && beside_edge < 2;) {
        const double done = fabs(walk->end.value - start) / equations->range;
        walk->stopped = walk->progress && !walk->progress(walk->context, done);
        if (walk->stopped || equations->out_of_memory)
            return;
        if (walk->orbits.count >= MOST_ORBITS) {
            equations->failure = "the branch is too long";
            break;
        }
        tg_orbit *next = advance(walk, way, &step);
        if (!next)
            continue;
        equations->out_of_memory |= !tg_orbit_list_add(&walk->orbits, next);
        if (equations->out_of_memory || !review(walk, way))
            return;
        if (walk->orbits.count > 2 && is_on_edge(walk, from_end(walk, 1))) {
            stop_at_edge(walk);
            return;
        }
        beside_edge += equations->forced && !isnan(find_near_edge(walk, 1e-7));
    }
    give_up(walk);
}
