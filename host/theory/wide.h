/* Complex numbers of any size. The determinant of a hundred species leaves the range of doubles. */
#ifndef TG_THEORY_WIDE_H
#define TG_THEORY_WIDE_H

#include <complex.h>
#include <math.h>

/* The number is `part` times 2^exponent. */
typedef struct {
    double complex part;
    int exponent;
} tg_wide;

static inline tg_wide tg_wide_times(tg_wide a, double complex factor) {
    a.part *= factor;
    const double size = fabs(creal(a.part)) + fabs(cimag(a.part));
    if ((size > 0x1p-200 && size < 0x1p200) || !isnormal(size))
        return a;
    const int shift = ilogb(size);
    return (tg_wide){a.part * ldexp(1, -shift), a.exponent + shift};
}

/* It may overflow or underflow. */
static inline double complex tg_wide_value(tg_wide a) {
    return a.exponent ? a.part * ldexp(1, a.exponent) : a.part;
}

static inline double complex tg_wide_log(tg_wide a) {
    const double x = creal(a.part), y = cimag(a.part);
    return CMPLX(log(x * x + y * y) / 2 + a.exponent * M_LN2, atan2(y, x));
}

/* Of the logarithms of one number, that whose imaginary part is nearest to 0. */
static inline double complex tg_principal(double complex logarithm) {
    const double angle = cimag(logarithm);
    return CMPLX(creal(logarithm), angle - 2 * M_PI * rint(angle / (2 * M_PI)));
}

#endif
