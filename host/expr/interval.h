/* Closed intervals of the real line, and the few steps from which their arithmetic is built. */
#ifndef TG_EXPR_INTERVAL_H
#define TG_EXPR_INTERVAL_H

#include <math.h>

typedef struct {
    double low, high; /* either may be infinite */
} tg_range;

#define TG_ALL_REALS ((tg_range){-INFINITY, INFINITY})

/* The ends may come in either order. If one is NaN, nothing is known. */
static inline tg_range tg_range_between(double a, double b) {
    return a <= b ? (tg_range){a, b} : b < a ? (tg_range){b, a} : TG_ALL_REALS;
}

static inline tg_range tg_range_hull(tg_range a, tg_range b) {
    return (tg_range){b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high};
}

static inline double tg_range_width(tg_range a) {
    return a.high - a.low;
}

/* The size of its largest member. */
static inline double tg_range_magnitude(tg_range a) {
    return -a.low > a.high ? -a.low : a.high;
}

static inline tg_range tg_range_absolute(tg_range a) {
    const tg_range ends = tg_range_between(fabs(a.low), fabs(a.high));
    return (tg_range){a.low < 0 && a.high > 0 ? 0 : ends.low, ends.high};
}

#endif
