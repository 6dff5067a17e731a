/* Gauss-Jordan elimination. A change of units scales Delta's rows and columns, which affects
 * elimination only through the choice of pivots. So a pivot is sought only among species that
 * depend on each other both ways, and is measured in the units that balance their couplings. That
 * also keeps every zero of the inverse which the couplings imply.
 *
 * Beside a simple root the inverse is q p / (lambda - root) and a bounded rest, so one of its
 * columns and rows, and a step of inverse iteration, give the null vectors. */
#include "theory/roots/resolvent.h"

#include "theory/roots/bounds.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>

#define NEAR 1e-8      /* a root within this share of the given rate makes Delta singular */
#define ROUNDING 1e-13 /* what is below this share of the terms beside it counts as 0 */
#define DISTINCT 1e-6  /* two roots that differ by a smaller share are one multiple root */
#define TIE 1e-9       /* entries of q that differ by a smaller share are equally large */

/* Sets `gross` with |K| = 1 for every delay, leaving out lambda and diffusion. */
static void add_up_couplings(tg_resolvent *r) {
    const tg_linear *linear = r->linear;
    for (int s = 0; s < r->n; s++) {
        for (int k = 0; k < r->n; k++)
            r->gross[s * r->n + k] = fabs(linear->now[s * r->n + k]);
        for (int k = 0; k < linear->terms; k++)
            r->gross[s * r->n + linear->model->terms[k].species] +=
                fabs(linear->past[s * linear->terms + k]);
    }
}

static bool are_mutual(const tg_resolvent *r, int a, int b) {
    return r->feels[a * r->n + b] && r->feels[b * r->n + a];
}

/* Sets `feels` by Warshall's closure, and then `units`. */
static void find_structure(tg_resolvent *r) {
    const int n = r->n;
    add_up_couplings(r);
    for (int k = 0; k < n * n; k++)
        r->feels[k] = r->gross[k] != 0 || k / n == k % n;
    for (int via = 0; via < n; via++) {
        for (int s = 0; s < n; s++) {
            for (int k = 0; k < n && r->feels[s * n + via]; k++)
                r->feels[s * n + k] |= r->feels[via * n + k];
        }
    }
    for (int k = 0; k < n * n; k++)
        r->gross[k] *= k / n != k % n && are_mutual(r, k / n, k % n);
    /* LAPACK sees the transpose, and so gives the reciprocals. */
    int first, last;
    const bool balanced =
        LAPACKE_dgebal(LAPACK_COL_MAJOR, 'S', n, r->gross, n, &first, &last, r->units) == 0;
    for (int s = 0; s < n; s++)
        r->units[s] = balanced ? 1 / r->units[s] : 1;
}

bool tg_resolvent_create(tg_resolvent *resolvent, tg_linear *linear, tg_arena *arena) {
    const size_t n = (size_t)linear->n;
    *resolvent = (tg_resolvent){.linear = linear,
                                .n = linear->n,
                                .inverse = tg_arena_take(arena, n * n, sizeof(double complex)),
                                .gross = tg_arena_take(arena, n * n, sizeof(double)),
                                .feels = tg_arena_take(arena, n * n, sizeof(bool)),
                                .units = tg_arena_take(arena, n, sizeof(double)),
                                .work = tg_arena_take(arena, n * n, sizeof(double complex))};
    if (!resolvent->inverse || !resolvent->gross || !resolvent->feels || !resolvent->units ||
        !resolvent->work)
        return false;
    find_structure(resolvent);
    return true;
}

static void swap_rows(double complex *matrix, int n, int a, int b) {
    for (int k = 0; k < n; k++) {
        const double complex kept = matrix[a * n + k];
        matrix[a * n + k] = matrix[b * n + k];
        matrix[b * n + k] = kept;
    }
}

/* Clears one column of `work` but for a 1 on the diagonal, and does the same to `inverse`. A pivot
 * of 0 is replaced by a negligible share of `rate`. */
static void eliminate(tg_resolvent *r, int column, double rate) {
    const int n = r->n;
    double complex *a = r->work, *b = r->inverse;
    int best = column;
    for (int s = column + 1; s < n; s++) {
        if (are_mutual(r, s, column) && cabs(a[s * n + column]) > cabs(a[best * n + column]))
            best = s;
    }
    swap_rows(a, n, column, best);
    swap_rows(b, n, column, best);
    const double complex pivot = a[column * n + column],
                         reciprocal = 1 / (pivot != 0 ? pivot : DBL_EPSILON * DBL_EPSILON * rate);
    for (int k = 0; k < n; k++) {
        a[column * n + k] *= reciprocal;
        b[column * n + k] *= reciprocal;
    }
    for (int s = 0; s < n; s++) {
        const double complex factor = a[s * n + column];
        if (s == column || factor == 0)
            continue;
        for (int k = column + 1; k < n; k++)
            a[s * n + k] -= factor * a[column * n + k];
        for (int k = 0; k < n; k++)
            b[s * n + k] -= factor * b[column * n + k];
    }
}

/* Inverts Delta in the balanced units, and returns the result to the case's own. */
static void invert(tg_resolvent *r, double mu, double complex lambda, double rate) {
    const int n = r->n;
    tg_linear_matrix(r->linear, mu, lambda, true);
    add_up_couplings(r);
    for (int s = 0; s < n; s++) {
        r->gross[s * n + s] += cabs(lambda) + mu * r->linear->diffusion[s];
        for (int k = 0; k < n; k++) {
            r->work[s * n + k] = r->linear->matrix[k * n + s] * (r->units[k] / r->units[s]);
            r->inverse[s * n + k] = s == k ? 1 / r->units[s] : 0;
        }
    }
    for (int column = 0; column < n; column++)
        eliminate(r, column, rate);
    for (int k = 0; k < n * n; k++)
        r->inverse[k] *= r->units[k / n];
}

/* Both measures are traces, which no change of units affects. */
bool tg_resolvent_set(tg_resolvent *resolvent, double mu, double complex lambda, double rate) {
    const int n = resolvent->n;
    invert(resolvent, mu, lambda, rate);
    double slowness = 0, condition = 0;
    for (int s = 0; s < n; s++) {
        slowness += cabs(resolvent->inverse[s * n + s]);
        for (int k = 0; k < n; k++)
            condition += cabs(resolvent->inverse[s * n + k]) * resolvent->gross[k * n + s];
    }
    return slowness * rate < 1 / NEAR && condition < 1 / ROUNDING;
}

/* Beside m roots, the offset from them times the trace of Delta^-1 Delta' is m. */
static bool is_multiple(tg_resolvent *r, double mu, double complex root, double offset) {
    invert(r, mu, root + offset, offset);
    double complex trace = 0;
    for (int k = 0; k < r->n * r->n; k++)
        trace += r->inverse[k] * r->linear->slope[k];
    return !(creal(offset * trace) < 1.5);
}

/* Replaces q by Delta^-1 Delta' q, or with `left` p by p Delta' Delta^-1. */
static void iterate(tg_resolvent *r, double complex *vector, bool left) {
    const int n = r->n, along = left ? 1 : n, across = left ? n : 1;
    for (int s = 0; s < n; s++) {
        r->work[s] = 0;
        for (int k = 0; k < n; k++)
            r->work[s] += r->linear->slope[s * across + k * along] * vector[k];
    }
    for (int s = 0; s < n; s++) {
        vector[s] = 0;
        for (int k = 0; k < n; k++)
            vector[s] += r->inverse[s * along + k * across] * r->work[k];
    }
}

/* Zeroes each entry that is lost in the rounding of every equation, as a symmetry makes one. In
 * small units it could otherwise pass for a large entry. */
static void drop_rounding(tg_resolvent *r, double complex *q) {
    const int n = r->n;
    for (int s = 0; s < n; s++) {
        r->work[s] = 0;
        for (int k = 0; k < n; k++)
            r->work[s] += r->gross[s * n + k] * cabs(q[k]);
    }
    for (int k = 0; k < n; k++) {
        bool lost = r->gross[k * n + k] > 0;
        for (int s = 0; s < n && lost; s++)
            lost = r->gross[s * n + k] * cabs(q[k]) <= ROUNDING * creal(r->work[s]);
        q[k] = lost ? 0 : q[k];
    }
}

static void normalise(double complex *q, int n) {
    double length = 0, largest = 0;
    for (int s = 0; s < n; s++) {
        length = hypot(length, cabs(q[s]));
        largest = fmax(largest, cabs(q[s]));
    }
    int first = 0;
    while (first < n - 1 && cabs(q[first]) < (1 - TIE) * largest)
        first++;
    const double complex turn = conj(q[first]) / cabs(q[first]);
    for (int s = 0; s < n; s++)
        q[s] = (s == first ? cabs(q[s]) : q[s] * turn) / length;
}

bool tg_resolvent_null_vectors(tg_resolvent *resolvent, double mu, double complex root,
                               double complex *q, double complex *p) {
    const int n = resolvent->n;
    const double offset = cimag(root) != 0
                              ? DISTINCT * cabs(root)
                              : 10 * TG_ON_AXIS * tg_bound_rate_scale(resolvent->linear);
    if (is_multiple(resolvent, mu, root, offset))
        return false;
    invert(resolvent, mu, root, offset);
    const double complex *inverse = resolvent->inverse;
    int chief = 0; /* the species that takes the greatest part in the root */
    for (int s = 1; s < n; s++)
        chief = cabs(inverse[s * n + s]) > cabs(inverse[chief * n + chief]) ? s : chief;
    for (int s = 0; s < n; s++) {
        q[s] = inverse[s * n + chief] / inverse[chief * n + chief];
        p[s] = inverse[chief * n + s] / inverse[chief * n + chief];
    }
    iterate(resolvent, q, false);
    iterate(resolvent, p, true);
    drop_rounding(resolvent, q);
    normalise(q, n);
    double complex product = 0;
    double gross = 0;
    for (int k = 0; k < n * n; k++) {
        const double complex term = p[k % n] * resolvent->linear->slope[k] * q[k / n];
        product += term;
        gross += cabs(term);
    }
    for (int s = 0; s < n; s++)
        p[s] /= product;
    return cabs(product) > DISTINCT * gross; /* it vanishes where two roots share one vector */
}
