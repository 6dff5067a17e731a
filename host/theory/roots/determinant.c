/* Gaussian elimination with partial pivoting, block by block. A search spends its time here, so it
 * does not call LAPACK, whose overhead is several times the arithmetic of a small matrix. Real and
 * imaginary parts stand apart, so that the compiler can use vectors, and zeros are skipped. */
#include "theory/roots/determinant.h"

#include "base/vectorised.h"

#include <math.h>
#include <string.h>

/* A row holds its n real parts, and then its n imaginary parts. */
static void assemble(const tg_linear *linear, const tg_diagonal_block *block, double mu,
                     double complex lambda, double *rows) {
    const long n = block->size;
    memset(rows, 0, (size_t)(2 * n * n) * sizeof *rows);
    for (int k = 0; k < block->coupling_count; k++) {
        const tg_coupling *each = &block->couplings[k];
        const double complex transform = each->delay < 0 ? 1 : linear->transforms[each->delay];
        double *entry = rows + 2 * n * each->row + each->column;
        entry[0] -= *each->weight * creal(transform);
        entry[n] -= *each->weight * cimag(transform);
    }
    for (long s = 0; s < n; s++) {
        rows[2 * n * s + s] += creal(lambda) + mu * linear->diffusion[block->species[s]];
        rows[2 * n * s + s + n] += cimag(lambda);
    }
}

/* Brings the largest entry of column k to the diagonal. True if that takes a swap of rows. */
static bool choose_pivot(double *rows, long n, long k) {
    long best = k;
    double largest = 0;
    for (long i = k; i < n; i++) {
        const double size = fabs(rows[2 * n * i + k]) + fabs(rows[2 * n * i + k + n]);
        if (size > largest) {
            largest = size;
            best = i;
        }
    }
    for (long j = k; j < 2 * n && best != k; j++) {
        const double kept = rows[2 * n * k + j];
        rows[2 * n * k + j] = rows[2 * n * best + j];
        rows[2 * n * best + j] = kept;
    }
    return best != k;
}

static inline void subtract(double *restrict real, double *restrict imaginary,
                            const double *restrict other, long n, long from, double a, double b) {
    for (long j = from; j < n; j++) {
        real[j] -= a * other[j] - b * other[j + n];
        imaginary[j] -= a * other[j + n] + b * other[j];
    }
}

/* Clears column k below the diagonal. */
TG_VECTORISED static void eliminate(double *rows, long n, long k) {
    const double *top = rows + 2 * n * k, square = top[k] * top[k] + top[k + n] * top[k + n];
    const double a = top[k] / square, b = -top[k + n] / square;
    for (long i = k + 1; i < n; i++) {
        double *row = rows + 2 * n * i;
        if (row[k] != 0 || row[k + n] != 0)
            subtract(row, row + n, top, n, k + 1, row[k] * a - row[k + n] * b,
                     row[k] * b + row[k + n] * a);
    }
}

tg_wide tg_determinant(tg_linear *linear, double mu, double complex lambda, double scale) {
    const tg_diagonal_blocks *blocks = tg_linear_blocks(linear);
    double *rows = linear->work;
    tg_wide product = {1, 0};
    tg_linear_transform(linear, lambda);
    for (int b = 0; b < blocks->count; b++) {
        const tg_diagonal_block *block = &blocks->items[b];
        const long n = block->size;
        assemble(linear, block, mu, lambda, rows);
        for (long k = 0; k < n; k++) {
            const double sign = choose_pivot(rows, n, k) ? -1 : 1;
            const double complex pivot = CMPLX(rows[2 * n * k + k], rows[2 * n * k + k + n]);
            if (pivot == 0)
                return (tg_wide){0, 0};
            product = tg_wide_times(
                product, pivot * (sign / (scale + mu * linear->diffusion[block->species[k]])));
            if (k + 1 < n)
                eliminate(rows, n, k);
        }
    }
    return product;
}
