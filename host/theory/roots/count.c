/* Counting roots by the argument principle.
 *
 * A path goes up the line Re lambda = sigma from the real axis to above every root on its right,
 * and then to the right for ever. Along it the argument of det Delta falls by (Z - P) pi, where Z
 * roots and P poles lie to the right of the line. The second leg is cheap, since the delayed terms
 * fade along it and do not turn. */
#include "theory/roots/count.h"

#include "theory/delay_kernel.h"
#include "theory/roots/bounds.h"
#include "theory/roots/determinant.h"
#include "theory/roots/walk.h"

#include <math.h>

/* The total order of the poles that gamma laws put to the right of sigma. */
static int count_poles(tg_linear *linear, double mu, double sigma) {
    const tg_delay *delays = linear->model->delays;
    int count = 0;
    for (int d = 0; d < linear->model->delay_count; d++) {
        double rate = tg_delay_kernel_rate(&delays[d], linear->delay_kernels[d]);
        for (int other = 0; other < d; other++)
            rate = fabs(tg_delay_kernel_rate(&delays[other], linear->delay_kernels[other]) - rate) <
                           1e-6 * rate
                       ? 0
                       : rate;
        if (rate > 0 && -rate > sigma) {
            const double offset = pow(1e-5, 1 / sqrt(delays[d].shape.value)) * 0.01 * rate;
            count +=
                (int)fmax(0, round(-creal(offset * tg_log_derivative(linear, mu, offset - rate))));
        }
    }
    return count;
}

int tg_count_roots(tg_linear *linear, double mu, double sigma) {
    const double top =
        1.2 * tg_bound_frequency(linear, mu, sigma) + 0.1 * tg_bound_slow_scale(linear);
    /* From here on each of the n eigenvalues of Delta has an argument below 1/n. */
    const double far = fabs(sigma) + (linear->n + 1) * (top + tg_bound_rate_scale(linear));
    const double complex corners[] = {sigma, CMPLX(sigma, top), CMPLX(far, top)};
    tg_walk walk;
    if (!isfinite(far) || !tg_walk_path(linear, mu, corners, 3, &walk))
        return -1;
    const int count = (int)lround(-cimag(walk.change) / M_PI) + count_poles(linear, mu, sigma);
    return count < 0 ? -1 : count;
}

/* Beside a root of multiplicity m at 0, doubling lambda multiplies det Delta by 2^m. */
int tg_count_neutral(tg_linear *linear, double mu) {
    const double scale = tg_bound_rate_scale(linear), omega = 7 * TG_ON_AXIS * scale;
    const double count = creal(tg_wide_log(tg_determinant(linear, mu, 2 * I * omega, scale)) -
                               tg_wide_log(tg_determinant(linear, mu, I * omega, scale))) /
                         M_LN2;
    return count > 0.5 && count < linear->n + 1 ? (int)lround(count) : 0;
}
