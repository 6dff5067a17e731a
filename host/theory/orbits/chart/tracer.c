/* The parabola through the last three marks predicts the next, which is settled along the parameter
 * that is more nearly across the curve. So no derivative is needed, and one tracer serves crossing
 * curves and rims. The step is chosen to keep each chord near the curve. Where it cannot be, the
 * curve ends, and chart.c looks for the reason. */
#include "theory/orbits/chart/tracer.h"

#include "theory/orbits/chart/settle.h"

#include <math.h>

#define FIRST_STEP 3e-4
#define LONGEST_STEP 0.025
#define SHORTEST_STEP 1e-6
#define SHORTEST_RIM_STEP 1e-5 /* its marks are dearer, and less exact */
#define LARGEST_TURN 0.3       /* of the curve at a mark, in radians */
#define LARGEST_SWING 0.1      /* of the multiplier's angle along a chord */

enum { MOST_MARKS = 5000, CONFIRMED_EVERY = 16 };

typedef struct {
    const tg_worker *worker;
    tg_family *family;
    tg_orbit_curve curve;
    double shortest;
} tracer;

/* Counted from the last, which is 0. */
static tg_mark *mark_back(const tracer *t, size_t back) {
    return &t->curve.marks.items[t->curve.marks.count - 1 - back];
}

/* The unit vector from one mark to another, and their distance. */
static double direction(const tg_mark *from, const tg_mark *to, double unit[2]) {
    const double length = tg_place_distance(from->place, to->place);
    for (int k = 0; k < 2; k++)
        unit[k] = (to->place[k] - from->place[k]) / length;
    return length;
}

static void extrapolate(const tracer *t, double step, double place[2]) {
    double heading[2], before[2];
    const double length = direction(mark_back(t, 1), mark_back(t, 0), heading);
    const bool bends = t->curve.marks.count > 2;
    const double span = bends ? length + direction(mark_back(t, 2), mark_back(t, 1), before) : 0;
    for (int k = 0; k < 2; k++)
        place[k] =
            mark_back(t, 0)->place[k] +
            step * (heading[k] + (bends ? (step + length) * (heading[k] - before[k]) / span : 0));
}

/* A guess that would pass an edge stops on it, and is settled along it. The step is then shortened
 * to match. */
static tg_mark predict(const tracer *t, double *step) {
    const tg_mark *last = mark_back(t, 0), *before = mark_back(t, 1);
    double heading[2];
    const double length = direction(before, last, heading);
    tg_mark guess = {.axis = fabs(heading[0]) > fabs(heading[1]), .end.kind = last->end.kind};
    extrapolate(t, *step, guess.place);
    for (int k = 0; k < 2; k++) {
        const double edge = fmin(fmax(guess.place[k], 0), 1);
        if (fabs(guess.place[k] - edge) > 1e-3 * *step) {
            *step *= (edge - last->place[k]) / (guess.place[k] - last->place[k]);
            extrapolate(t, *step, guess.place);
            guess.axis = !k;
        }
        guess.place[k] = edge;
    }
    const double normal[] = {-heading[1], heading[0]};
    guess.slope =
        last->slope * (guess.axis == last->axis ? 1 : normal[guess.axis] / normal[last->axis]);
    guess.angle = fmin(fmax(last->angle + (last->angle - before->angle) * *step / length, 0), M_PI);
    return guess;
}

/* How far the chord to a new mark may lie from the curve; infinite if the mark is not to be had. */
static double sag_of(const tracer *t, const tg_mark *guess, const tg_mark *next) {
    const tg_mark *last = mark_back(t, 0);
    double heading[2], chord[2];
    const double before = direction(mark_back(t, 1), last, heading),
                 length = direction(last, next, chord),
                 turn = fabs(atan2(heading[0] * chord[1] - heading[1] * chord[0],
                                   heading[0] * chord[0] + heading[1] * chord[1]));
    if (!(turn < LARGEST_TURN) || fabs(next->angle - last->angle) > LARGEST_SWING ||
        !tg_marks_alike(last, next))
        return INFINITY;
    return fmax(turn * length * length / (4 * (before + length)),
                tg_place_distance(guess->place, next->place) / 4);
}

/* A pair that nears the real axis may stay on it only briefly. The steps shrink so as not to pass
 * over that gap, in which the curve does not exist. */
static double limit_swing(const tracer *t, double step) {
    const tg_mark *last = mark_back(t, 0), *before = mark_back(t, 1);
    const double speed =
                     (last->angle - before->angle) / tg_place_distance(last->place, before->place),
                 room = speed > 0 ? M_PI - last->angle : last->angle;
    return speed == 0 ? step : fmin(step, 0.7 * fmin(room, LARGEST_SWING) / fabs(speed));
}

static bool closes(const tracer *t, const tg_mark *next) {
    const tg_mark *first = t->curve.marks.items, *last = mark_back(t, 0);
    double start[2], chord[2];
    direction(first, first + 1, start);
    direction(last, next, chord);
    return t->curve.marks.count > 8 && tg_marks_alike(first, last) &&
           tg_place_to_chord(first->place, last->place, next->place) < 2 * TG_CURVE_SAG &&
           start[0] * chord[0] + start[1] * chord[1] > 0.8;
}

static bool is_known(const tracer *t, const tg_mark *mark) {
    return tg_place_to_family(mark->place, t->family, mark, NULL) < 2 * TG_CURVE_SAG;
}

static void append(tracer *t, tg_mark mark) {
    TG_APPEND(&t->curve.marks, mark);
    if (t->curve.marks.failed) {
        tg_mark_free(&mark);
        t->worker->equations->out_of_memory = true;
    }
}

static tg_mark copy_of(const tracer *t, const tg_mark *mark) {
    tg_mark copy = *mark;
    copy.orbit = tg_worker_copy(t->worker, mark->orbit);
    copy.last = tg_worker_copy(t->worker, mark->last);
    copy.end.joined = tg_worker_copy(t->worker, mark->end.joined);
    return copy;
}

/* Adds a mark, and says whether the curve goes on from it. It does not along a piece that is known,
 * which an earlier attempt left off. */
static bool advance(tracer *t, tg_mark next) {
    if (closes(t, &next)) {
        tg_mark_free(&next);
        append(t, copy_of(t, t->curve.marks.items));
        t->curve.closed = true;
        return false;
    }
    /* Near the real axis a pair is too sensitive to be confirmed. */
    if (t->family->mode != TG_RIMS && t->curve.marks.count % CONFIRMED_EVERY == 2 &&
        (t->family->kind != TG_TORUS || sin(next.angle) > 0.05))
        tg_settle_confirm(t->worker, t->family, &next);
    const tg_mark *last = mark_back(t, 0);
    const bool retraces = tg_place_distance(last->place, next.place) > 10 * FIRST_STEP &&
                          is_known(t, last) && is_known(t, &next);
    if (retraces)
        tg_mark_free(&next);
    else
        append(t, next);
    return !retraces && t->curve.marks.count < MOST_MARKS;
}

/* Goes on from the last two marks until the curve ends. */
static void follow(tracer *t) {
    double step = 2 * tg_place_distance(mark_back(t, 0)->place, mark_back(t, 1)->place), growth = 3;
    while (!t->worker->equations->out_of_memory) {
        step = limit_swing(t, fmin(step, LONGEST_STEP));
        const tg_mark guess = predict(t, &step);
        if (!(step >= t->shortest))
            return;
        tg_mark next = guess;
        const double sag = tg_settle(t->worker, t->family, mark_back(t, 0)->orbit, step / 3, &next)
                               ? sag_of(t, &guess, &next)
                               : (double)INFINITY;
        if (!(sag <= TG_CURVE_SAG)) {
            tg_mark_free(&next);
            step /= 2;
            growth = 0.7;
            continue;
        }
        if (!advance(t, next))
            return;
        step *= fmin(0.9 * sqrt(TG_CURVE_SAG / (sag + 1e-300)), growth);
        growth = fmin(2 * growth, 3);
    }
}

/* Finds a second mark close beside the seed. The curve may run nearly along the seed's own line. */
static bool take_first_step(tracer *t) {
    const tg_mark *seed = mark_back(t, 0);
    const int across = !seed->axis;
    for (int attempt = 0; attempt < 8; attempt++) {
        tg_mark next = {{seed->place[0], seed->place[1]},
                        seed->axis,
                        seed->slope,
                        .angle = seed->angle,
                        .end.kind = seed->end.kind};
        next.place[across] += (attempt % 2 ? -FIRST_STEP : FIRST_STEP) / (1 << 3 * (attempt / 2));
        if (next.place[across] < 0 || next.place[across] > 1 ||
            !tg_settle(t->worker, t->family, seed->orbit, 3 * FIRST_STEP, &next))
            continue;
        if (tg_marks_alike(seed, &next)) {
            t->curve.marks.items->slope = next.slope;
            t->curve.marks.items->others = next.others;
            append(t, next);
            return !t->curve.marks.failed;
        }
        tg_mark_free(&next);
    }
    return false;
}

static void reverse(tg_orbit_curve *curve) {
    tg_mark *marks = curve->marks.items;
    for (size_t low = 0, high = curve->marks.count - 1; low < high; low++, high--) {
        const tg_mark kept = marks[low];
        marks[low] = marks[high];
        marks[high] = kept;
    }
}

static void drop_orbits(tg_orbit_curve *curve) {
    tg_mark *marks = curve->marks.items;
    for (size_t k = 1; k + 1 < curve->marks.count; k++) {
        if (marks[k].others == marks[k - 1].others)
            tg_mark_free(&marks[k]);
    }
}

static void trace(tracer *t, const tg_mark *seed) {
    t->curve = (tg_orbit_curve){0};
    append(t, copy_of(t, seed));
    if (!t->worker->equations->out_of_memory && take_first_step(t)) {
        follow(t);
        reverse(&t->curve);
        if (!t->curve.closed)
            follow(t);
        reverse(&t->curve);
        if (t->family->mode != TG_RIMS)
            drop_orbits(&t->curve);
        TG_APPEND(&t->family->curves, t->curve);
        if (!t->family->curves.failed)
            return;
        t->worker->equations->out_of_memory = true;
    }
    tg_orbit_curve_free(&t->curve);
}

void tg_family_trace(const tg_worker *worker, tg_family *family) {
    tracer t = {worker, family,
                .shortest = family->mode == TG_RIMS ? SHORTEST_RIM_STEP : SHORTEST_STEP};
    for (; family->tried < family->seeds.count; family->tried++) {
        tg_mark *seed = &family->seeds.items[family->tried];
        if (!is_known(&t, seed))
            trace(&t, seed);
    }
}
