/* The unstable roots are counted at places that close in on each of the plane's shores. Where the
 * count changes, bisection finds a point of a curve, and the root nearest the axis its frequency.
 */
#include "theory/shore.h"

#include "theory/stability.h"

#include <math.h>
#include <stdlib.h>

enum { PLACES = 6, HALVINGS = 12 };

/* As shares of the ranges: how near to an end the last place lies, and how near to a curve a point
 * that cannot be traced is taken to belong to it. */
#define NEAREST 1e-6
#define BESIDE 0.03

static tg_trace_point place_at(const tg_shore *shore, double distance) {
    tg_trace_point at = {{shore->end[0], shore->end[1]}};
    at.x[shore->way / 2] += shore->way % 2 ? distance : -distance;
    return at;
}

static double mu_of(const tg_traces *traces) {
    return tg_solution_mu(traces->solution, traces->mode, false);
}

/* It is -1 if that cannot be told. */
static int count_at(tg_traces *traces, tg_trace_point at) {
    return tg_plane_at(traces->plane, at.x, traces->solution)
               ? tg_count_unstable(traces->solution, mu_of(traces))
               : -1;
}

static bool is_beside_a_curve(const tg_traces *traces, tg_trace_point at) {
    for (size_t n = 0; n < traces->list.count; n++) {
        const tg_trace *trace = &traces->list.items[n];
        for (size_t k = 0; k < trace->points.count; k++) {
            const double *x = trace->points.items[k].x;
            if (hypot(x[0] - at.x[0], x[1] - at.x[1]) < BESIDE)
                return true;
        }
    }
    return false;
}

/* The root that has just crossed is the unstable one nearest the axis. */
static void trace_from(tg_traces *traces, tg_trace_point at, double distance) {
    tg_solution *solution = traces->solution;
    tg_roots roots = {0};
    double complex nearest = INFINITY;
    if (tg_plane_at(traces->plane, at.x, solution))
        traces->failed |= !solution->kind->find_roots(solution, mu_of(traces), 1, true, &roots);
    for (int k = 0; k < roots.count; k++) {
        if (tg_root_grows(solution, roots.values[k]) && creal(roots.values[k]) < creal(nearest))
            nearest = roots.values[k];
    }
    free(roots.values);
    at.x[2] = cimag(nearest) / traces->rate_scale;
    if (isfinite(creal(nearest)))
        tg_traces_add(traces, at.x[2] > 0, at, distance);
    if (!traces->doubt && !is_beside_a_curve(traces, at))
        traces->doubt =
            "a curve runs too near to where the state ends to be traced; narrow the ranges";
}

/* `distances` are those of the places with fewer and with more unstable roots. */
static void close_in(tg_traces *traces, const tg_shore *shore, double distances[2], int fewer) {
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = sqrt(distances[0] * distances[1]);
        distances[count_at(traces, place_at(shore, middle)) > fewer] = middle;
    }
    trace_from(traces, place_at(shore, distances[1]), distances[1]);
}

static void search_shore(tg_traces *traces, const tg_shore *shore) {
    const double ratio = pow(NEAREST / shore->distance, 1.0 / (PLACES - 1));
    double distance = shore->distance;
    int before = count_at(traces, place_at(shore, distance));
    for (int k = 1; k < PLACES && ratio < 1; k++) {
        const double next = distance * ratio;
        const int count = count_at(traces, place_at(shore, next));
        if (count > before && before >= 0)
            close_in(traces, shore, (double[]){distance, next}, before);
        else if (count < before && count >= 0)
            close_in(traces, shore, (double[]){next, distance}, count);
        before = count;
        distance = next;
    }
}

void tg_shore_search(tg_traces *traces) {
    for (int k = 0; k < traces->plane->shore_count && !traces->doubt && !traces->failed; k++)
        search_shore(traces, &traces->plane->shores[k]);
}
