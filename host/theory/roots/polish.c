/* Newton's method on det Delta is drawn by all the roots at once, and strays if there are many. So
 * each step goes to the nearest root of the linear problem Delta - step Delta'. That step is 1 over
 * the largest eigenvalue of Delta^-1 Delta', which the power method finds.
 *
 * A. Ruhe (1973), Algorithms for the nonlinear eigenvalue problem, SIAM J. Numer. Anal. 10,
 * 674-689. */
#include "theory/roots/polish.h"

#include "theory/delay_kernel.h"
#include "theory/roots/bounds.h"

#include <lapacke.h>
#include <math.h>

enum { MOST_STEPS = 60, MOST_POWERS = 12 };

static bool is_pole(const tg_linear *linear, double complex lambda) {
    for (int d = 0; d < linear->model->delay_count; d++) {
        const double rate =
            tg_delay_kernel_rate(&linear->model->delays[d], linear->delay_kernels[d]);
        if (cabs(lambda + rate) < 1e-6 * rate)
            return true;
    }
    return false;
}

static double square(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* Improves the unit vector x, and returns its eigenvalue. y is work space. */
static double complex multiply(const tg_linear *linear, double complex *x, double complex *y) {
    const int n = linear->n;
    for (int i = 0; i < n; i++)
        y[i] = 0;
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < n; i++)
            y[i] += linear->slope[j * n + i] * x[j];
    }
    LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, linear->matrix, n, linear->pivots, y, n);
    double complex value = 0;
    double length = 0;
    for (int i = 0; i < n; i++) {
        value += conj(x[i]) * y[i];
        length += square(y[i]);
    }
    for (int i = 0; i < n; i++)
        x[i] = y[i] / sqrt(length);
    return value;
}

/* It is 0 at a root to the last bit. */
static double complex find_step(tg_linear *linear, double mu, double complex lambda) {
    const int n = linear->n;
    tg_linear_matrix(linear, mu, lambda, true);
    if (LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, linear->matrix, n, linear->pivots) != 0)
        return 0;
    double complex value = multiply(linear, linear->vectors, linear->vectors + n), last = NAN;
    for (int k = 1; k < MOST_POWERS && !(square(value - last) < 1e-6 * square(value)); k++) {
        last = value;
        value = multiply(linear, linear->vectors, linear->vectors + n);
    }
    return 1 / value;
}

bool tg_root_polish(tg_linear *linear, double mu, double complex *root) {
    const double scale = tg_bound_slow_scale(linear);
    double last = INFINITY;
    double complex last_step = 0;
    for (int s = 0; s < linear->n; s++) /* it has no symmetry that the model could share */
        linear->vectors[s] = sin(1 + s * (s + 1.0));
    for (int turn = 0; turn < MOST_STEPS; turn++) {
        const double complex step = find_step(linear, mu, *root);
        const double size = cabs(step) / (cabs(*root) + scale);
        if (!isfinite(size))
            return false;
        if ((size >= last && size < 1e-7) || size < 1e-14) /* rounding lets it come no closer */
            return !is_pole(linear, *root);
        /* Toward m roots with one eigenvector the steps shrink by 1 - 1/m, so m of them reach it.
         */
        const double complex ratio = last_step / (last_step - step);
        const double times = round(creal(ratio));
        const bool multiple = times > 1 && times <= linear->n && cabs(ratio - times) < 0.01 * times;
        *root -= multiple ? times * step : step;
        last_step = multiple ? 0 : step;
        last = size;
    }
    return false;
}
