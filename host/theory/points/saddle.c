/* Both curves are zeros of one function of the plane, so neither can be followed through their
 * crossing. But the function has a saddle there, and Newton's method finds the zero of its
 * gradient, which is taken by differences of the fourth order. */
#include "theory/points/saddle.h"

#include "theory/stability.h"

#include <math.h>

/* As shares of the ranges. */
#define DIFFERENCE 2e-4
#define FARTHEST 0.01 /* that the saddle may lie from the guess */
#define TOUCHING 1e-7 /* curves that come this near each other cross */

static double height(const tg_traces *traces, const double *x, double p, double q) {
    return tg_plane_at(traces->plane, (double[]){x[0] + p, x[1] + q}, traces->solution)
               ? creal(tg_traces_map(traces, traces->solution, false, 0))
               : NAN;
}

/* The first and second derivatives along (p, q), in units of that step. */
static void differentiate(const tg_traces *traces, const double *x, double p, double q,
                          double *slope, double *bend) {
    const double ahead = height(traces, x, p, q), behind = height(traces, x, -p, -q),
                 wide = height(traces, x, 2 * p, 2 * q) - height(traces, x, -2 * p, -2 * q);
    *slope = (8 * (ahead - behind) - wide) / 12;
    *bend = ahead + behind - 2 * height(traces, x, 0, 0);
}

tg_saddle tg_saddle_find(const tg_traces *traces, tg_trace_point *at) {
    tg_trace_point saddle = *at;
    double *x = saddle.x;
    for (int turn = 0; turn < 20; turn++) {
        const double room = 0.5 - fmax(fabs(x[0] - 0.5), fabs(x[1] - 0.5)),
                     h = fmin(DIFFERENCE, room / 2);
        double slopes[3], bends[3];
        for (int k = 0; k < 3; k++) /* along each axis, and the diagonal */
            differentiate(traces, x, h * (k != 1), h * (k != 0), &slopes[k], &bends[k]);
        const double twist = (bends[2] - bends[0] - bends[1]) / 2,
                     determinant = bends[0] * bends[1] - twist * twist,
                     steps[] = {h * (twist * slopes[1] - bends[1] * slopes[0]) / determinant,
                                h * (twist * slopes[0] - bends[0] * slopes[1]) / determinant};
        x[0] += steps[0];
        x[1] += steps[1];
        if (!(h > 0 && hypot(x[0] - at->x[0], x[1] - at->x[1]) < FARTHEST))
            break;
        if (hypot(steps[0], steps[1]) < 1e-10) {
            const double gap = h * sqrt(fabs(height(traces, x, 0, 0)) / sqrt(-determinant));
            *at = saddle;
            return gap < fmax(TOUCHING, 10 * tg_lowest_frequency(traces->neutral, 1))
                       ? TG_SADDLE_CROSSING
                       : TG_SADDLE_AVOIDED;
        }
    }
    return TG_SADDLE_NOT_FOUND;
}
