/* Two facts bracket the root. For any positive x it lies between the least and the largest of
 * (C x)_i / x_i. And it lies below s just if elimination on s I - C meets only positive pivots.
 * Inverse iteration with the upper end as its shift converges quadratically, and trials below that
 * end hasten its start and confirm its finish.
 *
 * A. Berman and R. J. Plemmons (1994), Nonnegative Matrices in the Mathematical Sciences, SIAM. */
#include "theory/roots/perron.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { MOST_TURNS = 400, TURNS_FOR_UNITS = 8 };

/* The LU factors of shift I - C. False unless the shift lies above the root. */
static bool factorise(const double *matrix, long n, double shift, double *factors) {
    for (long k = 0; k < n * n; k++)
        factors[k] = -matrix[k];
    for (long k = 0; k < n; k++)
        factors[k * n + k] += shift;
    for (long k = 0; k < n; k++) {
        if (!(factors[k * n + k] > 0))
            return false;
        for (long i = k + 1; i < n; i++) {
            const double factor = factors[i * n + k] /= factors[k * n + k];
            for (long j = k + 1; j < n && factor != 0; j++)
                factors[i * n + j] -= factor * factors[k * n + j];
        }
    }
    return true;
}

/* One step of inverse iteration, for the right eigenvector or for the left. */
static void iterate(const double *factors, long n, bool left, double *x) {
    const long row = left ? 1 : n, column = left ? n : 1;
    double largest = 0;
    for (long i = 0; i < n; i++) {
        for (long j = 0; j < i; j++)
            x[i] -= factors[i * row + j * column] * x[j];
        x[i] /= left ? factors[i * n + i] : 1;
    }
    for (long i = n - 1; i >= 0; i--) {
        for (long j = i + 1; j < n; j++)
            x[i] -= factors[i * row + j * column] * x[j];
        x[i] /= left ? 1 : factors[i * n + i];
        largest = fmax(largest, x[i]);
    }
    for (long i = 0; i < n; i++)
        x[i] = fmax(x[i] / largest, 1e-250);
}

static void narrow(const double *matrix, long n, const double *x, double *low, double *high) {
    double least = INFINITY, largest = -INFINITY;
    for (long i = 0; i < n; i++) {
        double sum = 0;
        for (long j = 0; j < n; j++)
            sum += matrix[i * n + j] * x[j];
        least = fmin(least, sum / x[i]);
        largest = fmax(largest, sum / x[i]);
    }
    *low = fmax(*low, least);
    *high = fmin(*high, largest);
}

/* `right` is near the right eigenvector, and `shift` just above the root. */
static void find_units(const double *matrix, long n, double shift, double *factors, double *right,
                       double *units) {
    for (long i = 0; i < n; i++)
        units[i] = 1;
    if (!factorise(matrix, n, shift, factors))
        return;
    for (int turn = 0; turn < TURNS_FOR_UNITS; turn++) {
        iterate(factors, n, false, right);
        iterate(factors, n, true, units);
    }
    for (long i = 0; i < n; i++)
        units[i] = sqrt(right[i] / units[i]);
}

double tg_perron_root(const double *matrix, int n, double *work, double *units) {
    double *x = work, *factors = work + n, total = 0, diagonal = 0;
    double low = -INFINITY, high = INFINITY, gain = 0;
    for (long i = 0; i < n; i++) {
        x[i] = 1;
        low = fmax(low, matrix[i * n + i]);
        diagonal = fmax(diagonal, fabs(matrix[i * n + i]));
        for (long j = 0; j < n; j++)
            total += matrix[i * n + j];
    }
    if (isfinite(total))
        narrow(matrix, n, x, &low, &high);
    for (int turn = 0; turn < MOST_TURNS && isfinite(high); turn++) {
        const double rounding = 1e-14 * (fabs(high) + diagonal), before = high;
        if (high - low <= 2 * rounding)
            break;
        const double shift =
            turn % 2 ? high - fmax(rounding, fmin(4 * gain, (high - low) / 2)) : high + rounding;
        if (!factorise(matrix, n, shift, factors)) {
            low = shift;
            continue;
        }
        iterate(factors, n, false, x);
        high = fmin(high, shift);
        narrow(matrix, n, x, &low, &high);
        gain = before - high + (turn % 2 ? 0 : gain / 8);
    }
    if (units)
        find_units(matrix, n, high + 1e-12 * (fabs(high) + diagonal), factors, x, units);
    return high;
}
