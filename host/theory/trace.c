/* Follows one curve by pseudo-arclength continuation, with steps that keep each chord near it. */
#include "theory/curves.h"

#include "theory/zeros.h"

#include <math.h>

#define LONGEST 0.02
#define SHORTEST 1e-8
#define SAG 3e-5 /* of a chord from the curve */
#define NUDGE 1e-7
enum { MOST_POINTS = 200000 };

typedef struct {
    tg_curves *curves;
    bool hopf;
    double lowest; /* frequency */
} tracer;

double complex tg_curves_map(const tg_curves *curves, tg_linear *linear, bool hopf,
                             double frequency) {
    const double complex value =
        tg_linear_reduced(linear, tg_linear_mu(linear, curves->mode, false),
                          hopf ? frequency * curves->pace : 0, curves->neutral, curves->pace);
    return hopf ? value : CMPLX(creal(value), frequency);
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static tg_place3 moved(tg_place3 from, double times, const double *direction) {
    return (tg_place3){{from.x[0] + times * direction[0], from.x[1] + times * direction[1],
                        from.x[2] + times * direction[2]}};
}

/* The map and its derivatives, by differences that stay inside the rectangle. */
static bool differentiate(const tracer *t, tg_place3 at, double complex *value,
                          double complex slopes[3]) {
    tg_curves *curves = t->curves;
    if (!tg_sheet_at(curves->sheet, at.x, curves->linear))
        return false;
    *value = tg_curves_map(curves, curves->linear, t->hopf, at.x[2]);
    slopes[2] = (tg_curves_map(curves, curves->linear, t->hopf, at.x[2] + NUDGE) - *value) / NUDGE;
    for (int k = 0; k < 2; k++) {
        const double nudge = at.x[k] < 0.5 ? NUDGE : -NUDGE;
        if (!tg_sheet_at(curves->sheet,
                         (double[]){at.x[0] + nudge * (k == 0), at.x[1] + nudge * (k == 1)},
                         curves->linear))
            return false;
        slopes[k] = (tg_curves_map(curves, curves->linear, t->hopf, at.x[2]) - *value) / nudge;
    }
    return true;
}

/* Newton's method across `normal`, or with the shortest steps if that is NULL. It gives the unit
 * tangent too. A place beyond an edge is held on that edge instead. */
static bool correct(const tracer *t, tg_place3 *at, const double *normal, double tangent[3],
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
        if (dot(step, step) < 1e-22)
            return true;
        *at = moved(*at, 1, step);
    }
    return false;
}

static double distance_to_chord(tg_place3 at, tg_place3 a, tg_place3 b) {
    const tg_place3 chord = moved(b, -1, a.x), offset = moved(at, -1, a.x);
    const tg_place3 miss =
        moved(offset, -fmin(fmax(dot(offset.x, chord.x) / (dot(chord.x, chord.x) + 1e-300), 0), 1),
              chord.x);
    return sqrt(dot(miss.x, miss.x));
}

/* Appends points until an edge, and says whether the curve closed instead. */
static bool follow(const tracer *t, tg_trace *trace, tg_place3 start, const double *first,
                   double sign, double step) {
    tg_place3 at = start, heading = moved((tg_place3){{0}}, sign, first);
    const size_t before = trace->points.count;
    for (bool on_edge = false; !on_edge && !trace->points.failed;) {
        tg_place3 next = moved(at, step, heading.x), tangent = heading;
        const tg_place3 guess = next;
        const bool found = correct(t, &next, heading.x, tangent.x, &on_edge);
        const tg_place3 chord = moved(next, -1, at.x);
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
            if (step >= SHORTEST)
                continue;
            /* Only the edge of the state's existence is a proper end. */
            t->curves->lost |=
                (!t->hopf || at.x[2] > 10 * t->lowest) &&
                tg_sheet_at(t->curves->sheet, moved(at, 1e-3, heading.x).x, t->curves->linear);
            return false;
        }
        if (trace->points.count > before + 4 && distance_to_chord(start, at, next) < 2 * SAG &&
            sign * dot(first, heading.x) > 0.9) {
            TG_APPEND(&trace->points, start);
            return true;
        }
        TG_APPEND(&trace->points, next);
        at = next;
        heading = moved((tg_place3){{0}}, agreement < 0 ? -1 : 1, tangent.x);
        step = fmin(step * fmin(0.9 * sqrt(SAG / (sag + 1e-300)), 2), LONGEST);
        if (trace->points.count > MOST_POINTS)
            return t->curves->lost = true;
    }
    return false;
}

static bool is_known(const tracer *t, tg_place3 at, double reach) {
    for (size_t n = 0; n < t->curves->traces.count; n++) {
        const tg_trace *trace = &t->curves->traces.items[n];
        const tg_place3 *points = trace->points.items;
        for (size_t k = 1; k < trace->points.count && trace->hopf == t->hopf; k++) {
            if (fabs(points[k].x[0] - at.x[0]) < 2 * LONGEST &&
                distance_to_chord(at, points[k - 1], points[k]) < reach)
                return true;
        }
    }
    return false;
}

void tg_curves_trace(tg_curves *curves, bool hopf, tg_place3 guess, double scale) {
    const tracer t = {curves, hopf, fmax(tg_lowest_frequency(curves->neutral, 1), 1e-4)};
    double tangent[3];
    bool on_edge;
    if (!correct(&t, &guess, NULL, tangent, &on_edge) || is_known(&t, guess, 2 * SAG))
        return;
    tg_trace trace = {.hopf = hopf};
    TG_APPEND(&trace.points, guess);
    const double step = fmin(scale / 4, LONGEST);
    if (!follow(&t, &trace, guess, tangent, -1, step)) {
        for (size_t k = 0; k < trace.points.count / 2; k++) {
            const tg_place3 kept = trace.points.items[k];
            trace.points.items[k] = trace.points.items[trace.points.count - 1 - k];
            trace.points.items[trace.points.count - 1 - k] = kept;
        }
        follow(&t, &trace, guess, tangent, 1, step);
    }
    if (trace.points.count > 1)
        TG_APPEND(&curves->traces, trace);
    curves->failed |= trace.points.failed || curves->traces.failed;
    if (trace.points.count <= 1 || curves->traces.failed)
        free(trace.points.items);
}
