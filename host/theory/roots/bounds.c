/* Each block is bounded in two ways, and the better counts. Neither depends on the units of the
 * densities.
 *
 * By comparison. Replace each coupling and each delayed term by its size: the Perron root of the
 * result bounds the characteristic roots. That is sharp for chains and single loops, and sees
 * that a species which decays fast only follows the others.
 *
 * By the numerical range. A root with the unit vector x is lambda = x* (A - mu D + sum of b K) x.
 * For a term of species j and any e > 0, |x* b K x_j| <= |K| (|x* b|^2 / e + e |x_j|^2) / 2; call
 * the sum of these x* Q x. Then for any direction w in the complex plane, Re(w* lambda) is at most
 * the largest eigenvalue of the Hermitian part of w* (A - mu D), plus |w| Q. This sees that the
 * signs in a dense web cancel, and that fast migration only damps. It is taken in the units that
 * balance the comparison matrix. */
#include "theory/roots/bounds.h"

#include "theory/delay_kernel.h"
#include "theory/roots/perron.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* What stands on the diagonal besides delayed terms: nothing, that of A - mu D, or that of |A|. */
typedef enum { NO_DIAGONAL, SIGNED_DIAGONAL, ABSOLUTE_DIAGONAL } diagonal;

/* Sets `gains` to bound each |K| where Re lambda >= sigma, above the frequency that it returns.
 * Near its pole a gamma law has no useful bound, but it is at most 1 above its rate. */
static double set_gains(tg_linear *linear, double sigma) {
    double above = 0;
    for (int d = 0; d < linear->model->delay_count; d++) {
        const tg_delay *delay = &linear->model->delays[d];
        const double rate = tg_delay_kernel_rate(delay, linear->delay_kernels[d]);
        linear->gains[d] = tg_delay_kernel_bound(delay, linear->delay_kernels[d], sigma);
        if (rate > 0 && (sigma <= -rate || linear->gains[d] > 2)) {
            linear->gains[d] = 1;
            above = fmax(above, rate);
        }
    }
    return above;
}

/* Puts the comparison matrix at the start of `work`. */
static void fill_comparison(tg_linear *linear, const tg_diagonal_block *block, double mu,
                            diagonal own) {
    const long n = block->size;
    double *matrix = linear->work;
    memset(matrix, 0, (size_t)(n * n) * sizeof *matrix);
    for (int k = 0; k < block->coupling_count; k++) {
        const tg_coupling *each = &block->couplings[k];
        double *entry = &matrix[each->row * n + each->column];
        if (each->delay >= 0)
            *entry += fabs(*each->weight) * linear->gains[each->delay];
        else if (each->row != each->column || own == ABSOLUTE_DIAGONAL)
            *entry += fabs(*each->weight);
        else if (own == SIGNED_DIAGONAL)
            *entry += *each->weight;
    }
    for (long s = 0; s < n; s++)
        matrix[s * n + s] -= mu * linear->diffusion[block->species[s]];
}

static double perron_root(tg_linear *linear, const tg_diagonal_block *block, double *units) {
    return tg_perron_root(linear->work, block->size, linear->work + (long)block->size * block->size,
                          units);
}

static double compare(tg_linear *linear, const tg_diagonal_block *block, double mu, diagonal own,
                      double *units) {
    fill_comparison(linear, block, mu, own);
    return perron_root(linear, block, units);
}

/* Whether no root to the right of sigma lies above omega. There a species' own term in Delta is
 * larger than both omega and its rate of decay, so one that decays fast passes little on. Only half
 * that rate counts, since a search takes the bound at samples and it may dip between them. */
static bool decay_excludes(tg_linear *linear, const tg_diagonal_block *block, double mu,
                           double sigma, double omega) {
    const long n = block->size;
    bool matters = false;
    fill_comparison(linear, block, 0, NO_DIAGONAL);
    for (long k = 0; k < n; k++) {
        const long s = block->species[k];
        const double decay = sigma + mu * linear->diffusion[s] - linear->now[s * linear->n + s];
        linear->work[k * n + k] -= fmax(0, decay / 2 - omega);
        matters = matters || decay / 2 > omega;
    }
    return matters && perron_root(linear, block, NULL) < omega;
}

/* The blocks, with their units set. */
static const tg_diagonal_blocks *balanced_blocks(tg_linear *linear) {
    const tg_diagonal_blocks *blocks = tg_linear_blocks(linear);
    set_gains(linear, 0);
    for (int b = 0; b < blocks->count && !linear->balanced; b++)
        compare(linear, &blocks->items[b], 0, SIGNED_DIAGONAL, blocks->items[b].units);
    linear->balanced = true;
    return blocks;
}

static double balanced(const tg_diagonal_block *block, const tg_coupling *each) {
    return *each->weight * block->units[each->column] / block->units[each->row];
}

/* Roughly the largest eigenvalue of a matrix with none below 0, by the power method. */
static double rough_norm(const double *matrix, long n, double *x, double *y) {
    double norm = 0;
    for (long i = 0; i < n; i++)
        x[i] = matrix[i * n + i];
    for (int turn = 0; turn < 8; turn++) {
        norm = 0;
        for (long i = 0; i < n; i++) {
            y[i] = 0;
            for (long j = 0; j < n; j++)
                y[i] += matrix[i * n + j] * x[j];
            norm = fmax(norm, fabs(y[i]));
        }
        for (long i = 0; i < n && norm > 0; i++)
            x[i] = y[i] / norm;
    }
    return norm;
}

/* Puts Q at the start of `work`, and returns roughly its norm. Each e is the length of its b, times
 * one factor that makes the two halves of Q alike in size. */
static double bound_delayed(tg_linear *linear, const tg_diagonal_block *block) {
    const long n = block->size;
    double *q = linear->work, *own = q + n * n, largest = 0;
    memset(q, 0, (size_t)(n * n + n) * sizeof *q);
    const tg_coupling *end = block->couplings + block->coupling_count;
    for (const tg_coupling *first = block->couplings, *next; first < end; first = next) {
        double *b = own + n, length = 0;
        for (next = first; next < end && next->term == first->term; next++) {
            if (first->term >= 0)
                length = hypot(length, b[next - first] = balanced(block, next));
        }
        if (length == 0)
            continue;
        const double gain = linear->gains[first->delay];
        largest = fmax(largest, own[first->column] += gain * length);
        for (long i = 0; i < next - first; i++) {
            for (long j = 0; j < next - first; j++)
                q[first[i].row * n + first[j].row] += gain * b[i] / length * b[j];
        }
    }
    const double norm = fmax(rough_norm(q, n, own + n, own + 2 * n), largest / (double)n);
    const double factor = largest > 0 ? sqrt(norm / largest) : 1;
    for (long k = 0; k < n * n; k++)
        q[k] /= 2 * factor;
    for (long s = 0; s < n; s++)
        q[s * n + s] += own[s] * factor / 2;
    return largest * factor;
}

/* A bound on Re(w* lambda), once Q is in place. It is infinite if it cannot be computed. */
static double support(tg_linear *linear, const tg_diagonal_block *block, double mu,
                      double complex w) {
    const long n = block->size;
    double complex *h = linear->matrix, total = 0;
    const double *q = linear->work, length = cabs(w);
    for (long k = 0; k < n * n; k++)
        h[k] = length * q[k];
    for (int k = 0; k < block->coupling_count && block->couplings[k].term < 0; k++) {
        const tg_coupling *each = &block->couplings[k];
        h[each->column * n + each->row] += conj(w) * balanced(block, each) / 2;
        h[each->row * n + each->column] += w * balanced(block, each) / 2;
    }
    for (long s = 0; s < n; s++)
        h[s * n + s] -= creal(w) * mu * linear->diffusion[block->species[s]];
    for (long k = 0; k < n * n; k++)
        total += h[k];
    double *values = linear->work + n * n;
    if (!isfinite(creal(total) + cimag(total)) ||
        LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'N', 'L', block->size, h, block->size, values,
                           linear->slope, 2 * block->size - 1, values + n) != 0)
        return INFINITY;
    return values[n - 1] + 1e-14 * fmax(values[n - 1], -values[0]);
}

/* With w = slant + i, a root to the right of sigma lies below the support less slant times sigma.
 * A search takes this bound at samples of a parameter, and damping may dip between them. So a slant
 * is used only for what is far faster than the delayed terms, and then with a margin. */
static double block_frequency(tg_linear *linear, const tg_diagonal_block *block, double mu,
                              double sigma) {
    const double compared = compare(linear, block, 0, NO_DIAGONAL, NULL);
    if (block->size == 1)
        return compared;
    const double delayed = bound_delayed(linear, block),
                 enough = delayed > 0 ? 8 * delayed : INFINITY;
    const double upright = support(linear, block, mu, I);
    double least = upright;
    for (int turn = 0; turn < 4 && least > enough; turn++) {
        const double slant = 0.5 * pow(3, turn);
        const double next = support(linear, block, mu, CMPLX(slant, 1)) - slant * sigma;
        if (!(next < least))
            break;
        least = next;
    }
    double top = fmin(fmin(compared, upright), fmax(enough, 2 * least));
    for (int turn = 0; turn < 30 && decay_excludes(linear, block, mu, sigma, top / 2); turn++)
        top /= 2;
    return top;
}

double tg_bound_frequency(tg_linear *linear, double mu, double sigma) {
    const tg_diagonal_blocks *blocks = balanced_blocks(linear);
    double top = set_gains(linear, sigma);
    for (int b = 0; b < blocks->count; b++)
        top = fmax(top, block_frequency(linear, &blocks->items[b], mu, sigma));
    return top;
}

double tg_bound_growth(tg_linear *linear, double mu) {
    const tg_diagonal_blocks *blocks = balanced_blocks(linear);
    double growth = -INFINITY;
    for (int b = 0; b < blocks->count; b++) {
        const tg_diagonal_block *block = &blocks->items[b];
        double own = compare(linear, block, mu, SIGNED_DIAGONAL, NULL);
        if (block->size > 1 && own > growth) {
            bound_delayed(linear, block);
            own = fmin(own, support(linear, block, mu, 1));
        }
        growth = fmax(growth, own);
    }
    return growth;
}

double tg_bound_rate_scale(tg_linear *linear) {
    const tg_diagonal_blocks *blocks = tg_linear_blocks(linear);
    if (linear->rate_scale == 0) {
        set_gains(linear, 0);
        for (int b = 0; b < blocks->count; b++)
            linear->rate_scale = fmax(
                linear->rate_scale, compare(linear, &blocks->items[b], 0, ABSOLUTE_DIAGONAL, NULL));
    }
    return linear->rate_scale > 0 ? linear->rate_scale : 1;
}

double tg_bound_slow_scale(tg_linear *linear) {
    return fmin(tg_bound_rate_scale(linear), 1 / tg_linear_longest_lag(linear, true));
}

/* The bound on growth falls as mu grows, so its zero is bracketed and then bisected. */
double tg_bound_mu(tg_linear *linear) {
    double most_diffusion = 0;
    for (int s = 0; s < linear->n; s++)
        most_diffusion = fmax(most_diffusion, linear->diffusion[s]);
    const double damped = -1e-12 * tg_bound_rate_scale(linear), growth = tg_bound_growth(linear, 0);
    if (growth < damped)
        return 0;
    if (most_diffusion == 0)
        return INFINITY;
    double low = 0, high = (growth - 1e3 * damped) / most_diffusion;
    while (!(tg_bound_growth(linear, high) < damped)) {
        if (!(high * most_diffusion < 1e12 * tg_bound_rate_scale(linear)))
            return INFINITY;
        low = high;
        high *= 4;
    }
    for (int turn = 0; turn < 10; turn++) {
        const double middle = (low + high) / 2;
        *(tg_bound_growth(linear, middle) < damped ? &high : &low) = middle;
    }
    return high;
}
