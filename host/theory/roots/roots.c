/* While its matrix is small, collocation gives approximate roots most cheaply, and Newton's method
 * polishes them. The number of points doubles until the argument principle finds no
 * root missing. Its cost grows as the cube of species times points, so beyond that the roots are
 * enclosed instead. That cannot pass a gamma law's pole, and leaves to a large matrix the rare
 * roots that are wanted from behind one. */
#include "theory/roots/roots.h"

#include "theory/delay_kernel.h"
#include "theory/roots/bounds.h"
#include "theory/roots/collocation.h"
#include "theory/roots/count.h"
#include "theory/roots/enclosure.h"
#include "theory/roots/polish.h"

#include <math.h>
#include <stdlib.h>

enum { FIRST_POINTS = 12, SMALL_MATRIX = 64, LARGEST_MATRIX = 1500 };

/* The roots that so short a delay adds lie too far to the left for rounding to show. */
static bool needs_no_past(tg_linear *linear) {
    return tg_linear_longest_lag(linear, false) * tg_bound_rate_scale(linear) < 1e-10;
}

static int rightmost_first(const void *a, const void *b) {
    const double complex x = *(const double complex *)a, y = *(const double complex *)b;
    return creal(x) != creal(y) ? (creal(x) < creal(y)) - (creal(x) > creal(y))
                                : (cimag(x) > cimag(y)) - (cimag(x) < cimag(y));
}

/* Replaces eigenvalues with the roots that lie beside them, from the right, until it has those that
 * are wanted and two more. The others are artefacts of collocation. Returns how many it kept. */
static int polish_eigenvalues(tg_linear *linear, double mu, double complex *values, int count,
                              int least, bool unstable) {
    const double longest_lag = tg_linear_longest_lag(linear, true),
                 scale = tg_bound_slow_scale(linear);
    qsort(values, (size_t)count, sizeof *values, rightmost_first);
    int kept = 0;
    for (int k = 0; k < count && (kept < least + 2 || (unstable && creal(values[kept - 2]) > 0));
         k++) {
        double complex root = values[k];
        if (!tg_root_polish(linear, mu, &root) ||
            cabs(root - values[k]) > fmin(1e-2 * (cabs(root) + scale), 0.3 / longest_lag))
            continue;
        if (cimag(values[k]) > 0 && fabs(cimag(root)) < 1e-7 * (cabs(root) + scale) &&
            kept < k) /* a double real root */
            values[kept++] = root = creal(root);
        values[kept++] =
            CMPLX(fabs(creal(root)) < 1e-14 * scale ? 0 : creal(root), fabs(cimag(root)));
    }
    qsort(values, (size_t)kept, sizeof *values, rightmost_first);
    return kept;
}

/* How many roots stand before the first gap after those that are wanted. */
static int count_to_gap(const tg_roots *roots, int least, bool unstable, double scale) {
    for (int count = least; count < roots->count; count++) {
        const double real = creal(roots->values[count]);
        if (!(unstable && real > 0) &&
            creal(roots->values[count - 1]) - real > 1e-6 * (fabs(real) + scale))
            return count;
    }
    return roots->count;
}

/* Cuts the list at that gap. It is confirmed if the argument principle counts as many roots to the
 * right of the gap. */
static void confirm(tg_linear *linear, double mu, int least, bool unstable, tg_roots *roots) {
    const double scale = tg_bound_slow_scale(linear);
    const double complex *values = roots->values;
    const int count = count_to_gap(roots, least, unstable, scale);
    int with_conjugates = 0;
    for (int k = 0; k < count; k++)
        with_conjugates += cimag(values[k]) > 0 ? 2 : 1;
    if (count == 0)
        return;
    const double last = creal(values[count - 1]);
    const double gap = count < roots->count ? last - creal(values[count]) : INFINITY;
    roots->count = count;
    double sigma = last - fmin(gap / 2, 0.01 * (scale + 1e-3 * fabs(last)));
    if (unstable) /* a list may end before the unstable roots do */
        sigma = fmin(sigma, TG_ON_AXIS * tg_bound_rate_scale(linear));
    roots->confirmed =
        needs_no_past(linear) || tg_count_roots(linear, mu, sigma) == with_conjugates;
}

/* Uses no matrix larger than `largest`. False if memory runs out. */
static bool collocate(tg_linear *linear, double mu, int least, bool unstable, int largest,
                      tg_roots *roots) {
    *roots = (tg_roots){0};
    tg_collocation layout = {.span = tg_linear_longest_lag(linear, false),
                             .block = calloc((size_t)linear->n, sizeof(int))};
    int count = layout.block ? 0 : -1;
    if (needs_no_past(linear))
        layout.span = 0;
    for (layout.points = layout.span > 0 ? FIRST_POINTS : 0; count >= 0; layout.points *= 2) {
        tg_collocation_lay_out(&layout, linear);
        if (layout.size > largest)
            break;
        free(roots->values);
        roots->confirmed = false;
        count = tg_collocation_eigenvalues(&layout, linear, mu, &roots->values);
        roots->count =
            count < 0 ? 0 : polish_eigenvalues(linear, mu, roots->values, count, least, unstable);
        /* Counting far to the left is slow, and a list that reaches there with few points is likely
         * to have gaps, so it is not worth confirming. */
        const int last = (roots->count < least ? roots->count : least) - 1;
        if (layout.points == 0 || layout.points >= 4 * FIRST_POINTS ||
            (last >= 0 && -creal(roots->values[last]) * layout.span <= 0.6 * layout.points))
            confirm(linear, mu, least, unstable, roots);
        /* There may be fewer roots than were asked for, since a delay can cancel out
         * of det Delta. */
        if (layout.points == 0 || layout.points > 400 ||
            (roots->confirmed && (roots->count >= least || layout.points >= 4 * FIRST_POINTS)))
            break;
    }
    free(layout.block);
    return count >= 0;
}

static bool enclose(tg_linear *linear, double mu, int least, bool unstable, tg_roots *roots) {
    if (!tg_enclose_roots(linear, mu, least, unstable, roots))
        return false;
    if (roots->count)
        qsort(roots->values, (size_t)roots->count, sizeof *roots->values, rightmost_first);
    roots->count = count_to_gap(roots, least, unstable, tg_bound_slow_scale(linear));
    return true;
}

/* Keeps the better of two lists in `best`, and frees the other. */
static void keep_better(tg_roots *best, const tg_roots *other) {
    if (other->confirmed != best->confirmed ? best->confirmed : other->count <= best->count) {
        free(other->values);
        return;
    }
    free(best->values);
    best->values = other->values;
    best->count = other->count;
    best->confirmed = other->confirmed;
}

static bool has_pole(const tg_linear *linear) {
    for (int d = 0; d < linear->model->delay_count; d++) {
        if (tg_delay_kernel_rate(&linear->model->delays[d], linear->delay_kernels[d]) > 0)
            return true;
    }
    return false;
}

bool tg_roots_find(tg_linear *linear, double mu, int least, bool unstable, tg_roots *roots) {
    /* Where no past is collocated, the matrix has every root. */
    const bool finite = needs_no_past(linear);
    bool enough_memory =
        collocate(linear, mu, least, unstable, (finite ? 3 : 1) * SMALL_MATRIX, roots);
    if (!enough_memory || (roots->confirmed && (finite || roots->count >= least)))
        return enough_memory;
    tg_roots enclosed, collocated;
    enough_memory = enclose(linear, mu, least, unstable, &enclosed);
    keep_better(roots, &enclosed);
    if (!enough_memory || (roots->confirmed && (roots->count >= least || !has_pole(linear))))
        return enough_memory;
    enough_memory = collocate(linear, mu, least, unstable, LARGEST_MATRIX, &collocated);
    keep_better(roots, &collocated);
    return enough_memory;
}
