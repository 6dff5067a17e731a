/* Pseudo-arclength continuation: a step along the tangent, and then Newton's method at right angles
 * to it (E. L. Allgower and K. Georg, 2003, Introduction to Numerical Continuation Methods, SIAM).
 * The step is chosen to keep each chord near the curve. */
#include "theory/trace.h"

#include "theory/fit.h"
#include "theory/stability.h"

#include <math.h>

#define LONGEST_STEP 0.02
#define SHORTEST_STEP 1e-8
#define SAG 3e-5        /* the farthest that a chord may lie from the curve */
#define DIFFERENCE 1e-7 /* the step of finite differences */

enum { MOST_POINTS = 200000 };

typedef struct {
    tg_traces *traces;
    bool hopf;
    double lowest; /* the least frequency of a Hopf curve */
} tracer;

double complex tg_traces_map(const tg_traces *traces, tg_solution *solution, bool hopf,
                             double frequency) {
    const double complex value = tg_crossing_test(
        solution, tg_solution_mu(solution, traces->mode, false),
        hopf ? frequency * traces->rate_scale : 0, traces->neutral, traces->rate_scale);
    return hopf ? value : CMPLX(creal(value), frequency);
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static tg_trace_point moved(tg_trace_point from, double times, const double *direction) {
    return (tg_trace_point){{from.x[0] + times * direction[0], from.x[1] + times * direction[1],
                             from.x[2] + times * direction[2]}};
}

/* The map and its derivatives, by differences that stay inside the rectangle. */
static bool differentiate(const tracer *t, tg_trace_point at, double complex *value,
                          double complex slopes[3]) {
    tg_traces *traces = t->traces;
    if (!tg_plane_at(traces->plane, at.x, traces->solution))
        return false;
    *value = tg_traces_map(traces, traces->solution, t->hopf, at.x[2]);
    slopes[2] = (tg_traces_map(traces, traces->solution, t->hopf, at.x[2] + DIFFERENCE) - *value) /
                DIFFERENCE;
    for (int k = 0; k < 2; k++) {
        const double difference = at.x[k] < 0.5 ? DIFFERENCE : -DIFFERENCE;
        if (!tg_plane_at(
                traces->plane,
                (double[]){at.x[0] + difference * (k == 0), at.x[1] + difference * (k == 1)},
                traces->solution))
            return false;
        slopes[k] =
            (tg_traces_map(traces, traces->solution, t->hopf, at.x[2]) - *value) / difference;
    }
    return true;
}

/* Newton's method in the plane at right angles to `normal`, or with the shortest steps if that is
 * NULL. It gives the unit tangent too. A point that passes an edge is held on that edge instead. */
static bool correct(const tracer *t, tg_trace_point *at, const double *normal, double tangent[3],
                    bool *on_edge) {
    double held[3] = {0};
    *on_edge = false;
    for (int turn = 0; turn < 10; turn++) {
        for (int k = 0; k < 3; k++) {
            const double inside = k < 2     ? fmin(fmax(at->x[k], 0), 1)
                                  : t->hopf ? fmax(at->x[k], t->lowest)
                                            : 0;
            if (fabs(inside - at->x[k]) > 1e-12 && (k < 2 || t->hopf)) {
                held[0] = held[1] = held[2] = 0;
                held[k] = 1;
                normal = held;
                *on_edge = true;
            }
            at->x[k] = inside;
        }
        double complex value, slopes[3];
        if (!differentiate(t, *at, &value, slopes))
            return false;
        for (int k = 0; k < 3; k++)
            tangent[k] = tg_cross(slopes[(k + 1) % 3], slopes[(k + 2) % 3]);
        const double length = sqrt(dot(tangent, tangent)), *across = normal ? normal : tangent,
                     volume = dot(tangent, across);
        double step[3];
        for (int k = 0; k < 3; k++) { /* Cramer's rule */
            const int a = (k + 1) % 3, b = (k + 2) % 3;
            step[k] =
                (tg_cross(value, slopes[b]) * across[a] - tg_cross(value, slopes[a]) * across[b]) /
                volume;
        }
        for (int k = 0; k < 3; k++)
            tangent[k] /= length;
        if (!(dot(step, step) < 1))
            return false;
        *at = moved(*at, 1, step);
        if (dot(step, step) < 1e-22)
            return true;
    }
    return false;
}

static double distance_to_chord(tg_trace_point at, tg_trace_point a, tg_trace_point b) {
    const tg_trace_point chord = moved(b, -1, a.x), offset = moved(at, -1, a.x);
    const tg_trace_point miss =
        moved(offset, -fmin(fmax(dot(offset.x, chord.x) / (dot(chord.x, chord.x) + 1e-300), 0), 1),
              chord.x);
    return sqrt(dot(miss.x, miss.x));
}

/* Whether the solution ends right beside a point. */
static bool is_at_end(const tg_traces *traces, tg_trace_point at) {
    for (int k = 0; k < 4; k++) {
        tg_trace_point beside = at;
        beside.x[k / 2] += k % 2 ? SAG : -SAG;
        if (!tg_plane_at(traces->plane, beside.x, traces->solution))
            return true;
    }
    return false;
}

static bool is_at_edge(tg_trace_point at) {
    return fmin(fmin(at.x[0], 1 - at.x[0]), fmin(at.x[1], 1 - at.x[1])) < SAG;
}

/* Appends points from `start`, along `sign` times the tangent `first`, until the curve ends. True
 * if the other direction is not needed: the curve closed, or has too many points. */
static bool follow(const tracer *t, tg_trace *trace, tg_trace_point start, const double *first,
                   double sign, double step) {
    tg_trace_point at = start, heading = moved((tg_trace_point){{0}}, sign, first);
    const size_t before = trace->points.count;
    for (bool on_edge = false; !on_edge && !trace->points.failed;) {
        tg_trace_point next = moved(at, step, heading.x), tangent = heading;
        const tg_trace_point guess = next;
        const bool found = correct(t, &next, heading.x, tangent.x, &on_edge);
        const tg_trace_point chord = moved(next, -1, at.x);
        const double length = sqrt(dot(chord.x, chord.x)), agreement = dot(tangent.x, heading.x);
        if (found && on_edge && length < 1e-9)
            return false;
        const double sag =
            found ? fmax(distance_to_chord(next, at, moved(guess, step, heading.x)) / 4,
                         length * acos(fmin(fabs(agreement), 1)) / 8)
                  : INFINITY;
        if (!(sag <= SAG) || fabs(agreement) < 0.98 || length > 1.5 * step) {
            on_edge = false;
            step /= 2;
            /* A curve meets a fold at a tangent, where differences fail, and would creep along it.
             */
            if (step < SAG && is_at_end(t->traces, at))
                return false;
            if (step >= SHORTEST_STEP)
                continue;
            /* Else it may end only where its frequency falls to 0, on an edge, or just before the
             * solution does. */
            if ((!t->hopf || at.x[2] > 10 * t->lowest) && !is_at_edge(at) &&
                tg_plane_at(t->traces->plane, moved(at, 1e-3, heading.x).x, t->traces->solution))
                t->traces->doubt = "a curve could not be followed to its end";
            return false;
        }
        if (trace->points.count > before + 4 && distance_to_chord(start, at, next) < 2 * SAG &&
            sign * dot(first, heading.x) > 0.9) {
            TG_APPEND(&trace->points, start);
            return true;
        }
        TG_APPEND(&trace->points, next);
        at = next;
        heading = moved((tg_trace_point){{0}}, agreement < 0 ? -1 : 1, tangent.x);
        step = fmin(step * fmin(0.9 * sqrt(SAG / (sag + 1e-300)), 2), LONGEST_STEP);
        if (trace->points.count > MOST_POINTS) {
            t->traces->doubt = "a curve is too long to follow to its end";
            return true;
        }
    }
    return false;
}

static bool is_known(const tracer *t, tg_trace_point at, double reach) {
    for (size_t n = 0; n < t->traces->list.count; n++) {
        const tg_trace *trace = &t->traces->list.items[n];
        const tg_trace_point *points = trace->points.items;
        for (size_t k = 1; k < trace->points.count && trace->hopf == t->hopf; k++) {
            if (fabs(points[k].x[0] - at.x[0]) < 2 * LONGEST_STEP &&
                distance_to_chord(at, points[k - 1], points[k]) < reach)
                return true;
        }
    }
    return false;
}

static tracer tracer_of(tg_traces *traces, bool hopf) {
    return (tracer){traces, hopf, fmax(tg_lowest_frequency(traces->neutral, 1), 1e-4)};
}

bool tg_traces_settle(tg_traces *traces, bool hopf, tg_trace_point *at, const double normal[3]) {
    const tracer t = tracer_of(traces, hopf);
    double tangent[3];
    bool on_edge;
    return correct(&t, at, normal, tangent, &on_edge);
}

void tg_traces_add(tg_traces *traces, bool hopf, tg_trace_point guess, double scale) {
    const tracer t = tracer_of(traces, hopf);
    double tangent[3];
    bool on_edge;
    /* Where the solution ends it has the root 0, but that line is a boundary and no curve. A Hopf
     * curve that comes so near is traced from farther away. */
    if (!correct(&t, &guess, NULL, tangent, &on_edge) || is_known(&t, guess, 2 * SAG) ||
        is_at_end(traces, guess))
        return;
    tg_trace trace = {.hopf = hopf};
    TG_APPEND(&trace.points, guess);
    const double step = fmin(scale / 4, LONGEST_STEP);
    if (!follow(&t, &trace, guess, tangent, -1, step)) {
        for (size_t k = 0; k < trace.points.count / 2; k++) {
            const tg_trace_point kept = trace.points.items[k];
            trace.points.items[k] = trace.points.items[trace.points.count - 1 - k];
            trace.points.items[trace.points.count - 1 - k] = kept;
        }
        follow(&t, &trace, guess, tangent, 1, step);
    }
    if (trace.points.count > 1)
        TG_APPEND(&traces->list, trace);
    traces->failed |= trace.points.failed || traces->list.failed;
    if (trace.points.count <= 1 || traces->list.failed)
        free(trace.points.items);
}

void tg_traces_free(tg_traces *traces) {
    for (size_t n = 0; n < traces->list.count; n++)
        free(traces->list.items[n].points.items);
    free(traces->list.items);
}
