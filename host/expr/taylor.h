/* Arithmetic on Taylor series that are truncated after the third order, or jets. See Griewank and
 * Walther, Evaluating Derivatives: Principles and Techniques of Algorithmic Differentiation, 2nd
 * edition, SIAM, 2008. */
#ifndef TG_EXPR_TAYLOR_H
#define TG_EXPR_TAYLOR_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>

/* f(x + e v) = value + e d[0] + e^2 d[1] + e^3 d[2] + ..., for a complex direction v. */
typedef struct {
    double value;
    double complex d[3];
} tg_jet;

static inline bool tg_jet_is_constant(tg_jet a) {
    return a.d[0] == 0 && a.d[1] == 0 && a.d[2] == 0;
}

/* a + factor * b. */
static inline tg_jet tg_jet_sum(tg_jet a, double factor, tg_jet b) {
    return (tg_jet){a.value + factor * b.value,
                    {a.d[0] + factor * b.d[0], a.d[1] + factor * b.d[1], a.d[2] + factor * b.d[2]}};
}

/* The chain rule: the series of g(a), given g and its first three derivatives at a's value. */
static inline tg_jet tg_jet_compose(tg_jet a, double value, double first, double second,
                                    double third) {
    if (tg_jet_is_constant(a))
        return (tg_jet){value, {0}};
    const double complex v = a.d[0];
    return (tg_jet){value,
                    {first * v, first * a.d[1] + second / 2 * v * v,
                     first * a.d[2] + second * v * a.d[1] + third / 6 * v * v * v}};
}

static inline tg_jet tg_jet_power(tg_jet a, double power) {
    double derivatives[4], factor = 1;
    for (int k = 0; k < 4; k++) {
        derivatives[k] = factor == 0 ? 0 : factor * pow(a.value, power - k);
        factor *= power - k;
    }
    return tg_jet_compose(a, derivatives[0], derivatives[1], derivatives[2], derivatives[3]);
}

#endif
