/* Counts place a vertical line that has the wanted roots to its right, and few others. The box that
 * holds them is then cut in two again and again, and the argument principle counts the roots in
 * each part. The same integral gives their mean, from which Newton's method finds a root that is
 * alone in its box, be it simple or multiple.
 *
 * L. M. Delves and J. N. Lyness (1967), A numerical method for locating the zeros of an analytic
 * function, Math. Comp. 21, 543-560. */
#include "theory/roots/enclosure.h"

#include "base/list.h"
#include "theory/delay_kernel.h"
#include "theory/roots/bounds.h"
#include "theory/roots/count.h"
#include "theory/roots/determinant.h"
#include "theory/roots/walk.h"

#include <math.h>

enum {
    SPARE_ROOTS = 6, /* beyond those wanted: finding them costs less than another count */
    MOST_ROOTS = 20000
};

/* A box whose bottom is 0 takes in its mirror image, and counts the conjugates there. */
typedef struct {
    double left, right, bottom, top;
    int count;
    double complex mean;
} box;

typedef struct {
    tg_linear *linear;
    double mu, fast, slow; /* the last two are the scales of the rates and of the roots */
    TG_LIST(double complex) found;
    int sought, reached; /* with conjugates */
} search;

/* How near to a root rounding lets a search come. */
static double resolution(const search *s, double complex root) {
    return 1e-14 * (cabs(root) + s->slow) + 1e-15 * s->fast;
}

/* Sets `count` and `mean`; false if it cannot tell. */
static bool survey(const search *s, box *b) {
    const double complex start = CMPLX(b->right, b->bottom);
    const double complex corners[] = {start, CMPLX(b->right, b->top), CMPLX(b->left, b->top),
                                      CMPLX(b->left, b->bottom), start};
    const bool mirrored = b->bottom == 0;
    tg_walk walk;
    if (!tg_walk_path(s->linear, s->mu, corners, mirrored ? 4 : 5, &walk))
        return false;
    b->count = (int)lround(cimag(walk.change) / (mirrored ? M_PI : 2 * M_PI));
    if (b->count > 0)
        b->mean = start + (mirrored ? cimag(walk.moment) : walk.moment / (2 * I)) / M_PI / b->count;
    return b->count >= 0;
}

static bool holds(const box *b, double complex z) {
    return creal(z) >= b->left && creal(z) <= b->right && cimag(z) >= b->bottom &&
           cimag(z) <= b->top;
}

static double complex logarithm(const search *s, double complex lambda) {
    return tg_wide_log(tg_determinant(s->linear, s->mu, lambda, s->fast));
}

/* Newton's method on the determinant's `count`-th root, with a difference for the derivative. False
 * unless it converges fast, and within the box. */
static bool converge(const search *s, const box *b, double complex *root) {
    double last = fmax(b->right - b->left, b->top - b->bottom);
    for (int turn = 0; turn < 40 && holds(b, *root); turn++) {
        const double complex here = logarithm(s, *root);
        if (creal(here) == -INFINITY)
            return true;
        double offset = fmax(1e-4 * last, resolution(s, *root));
        double complex change = tg_principal(logarithm(s, *root + offset) - here);
        if (b->count > 1 && fabs(creal(change)) > 1) { /* so near that whole turns may be lost */
            offset *= 0.1 / b->count / fmax(1, expm1(creal(change) / b->count));
            if (offset < resolution(s, *root))
                return true;
            change = tg_principal(logarithm(s, *root + offset) - here);
        }
        const double complex step = offset / (cexp(change / b->count) - 1);
        if (!(cabs(step) < 0.7 * last))
            return last < 1e3 * resolution(s, *root);
        *root -= b->bottom == 0 ? creal(step) : step;
        last = cabs(step);
        if (last < resolution(s, *root))
            return holds(b, *root);
    }
    return false;
}

/* Whether all the roots of a box lie at one point. */
static bool coincide(const search *s, const box *b, double complex root) {
    const double reach = 1e4 * resolution(s, root);
    box around = {.left = creal(root) - reach,
                  .right = creal(root) + reach,
                  .bottom = b->bottom == 0 ? 0 : fmax(cimag(root) - reach, b->bottom),
                  .top = cimag(root) + reach};
    return survey(s, &around) && around.count == b->count;
}

/* Cuts across the longer side. False unless the counts of the parts add up. */
static bool cut(const search *s, const box *b, double share, box parts[2]) {
    const bool upright = b->right - b->left > b->top - b->bottom;
    parts[0] = parts[1] = *b;
    if (upright)
        parts[0].right = parts[1].left = b->left + share * (b->right - b->left);
    else
        parts[0].top = parts[1].bottom = b->bottom + share * (b->top - b->bottom);
    return survey(s, &parts[0]) && survey(s, &parts[1]) &&
           parts[0].count + (b->bottom == 0 && !upright ? 2 : 1) * parts[1].count == b->count;
}

static void add(search *s, double complex root, int times) {
    for (int k = 0; k < times; k++)
        TG_APPEND(&s->found,
                  CMPLX(fabs(creal(root)) < 1e-14 * s->slow ? 0 : creal(root), cimag(root)));
    const tg_listener *listener = &s->linear->listener;
    s->reached += cimag(root) > 0 ? 2 * times : times;
    if (listener->tell && times)
        listener->tell(listener->context, (double)s->reached / s->sought);
}

/* Adds the roots of a box; false if some cannot be found. */
static bool isolate(search *s, const box *b) {
    double complex root = b->mean;
    if (b->count == 0 || (converge(s, b, &root) && (b->count == 1 || coincide(s, b, root)))) {
        add(s, root, b->count);
        return true;
    }
    const double size = fmax(b->right - b->left, b->top - b->bottom);
    for (int trial = 0; trial < 3 && size > 1e3 * resolution(s, b->mean); trial++) {
        box parts[2];
        if (cut(s, b, 0.471 + 0.083 * trial, parts)) {
            const bool first = isolate(s, &parts[0]);
            return isolate(s, &parts[1]) && first;
        }
    }
    /* Rounding blurs a multiple root that lacks eigenvectors, and no cut gets through the blur. */
    const bool blurred = size < 1e-6 * (cabs(b->mean) + s->slow);
    add(s, b->mean, blurred ? b->count : 0);
    return blurred;
}

/* How far left the line may go: not to a pole, nor to where the delayed terms swamp all else. */
static double leftmost(const search *s) {
    const tg_linear *linear = s->linear;
    const double lag = tg_linear_longest_lag(linear, false);
    double reach = 2 * s->fast;
    for (int k = 0; k < linear->n; k++)
        reach = fmax(reach, 2 * (s->fast + s->mu * linear->diffusion[k]));
    reach = lag * s->fast > 1e-10 ? 40 / lag : reach;
    for (int d = 0; d < linear->model->delay_count; d++) {
        const double rate =
            tg_delay_kernel_rate(&linear->model->delays[d], linear->delay_kernels[d]);
        reach = rate > 0 ? fmin(reach, 0.999 * rate) : reach;
    }
    return -reach;
}

/* Sets the box's left side and its count. The line moves left until `wanted` roots lie beyond it,
 * and is bisected back while there are many more. The count is -1 if none could be made. */
static void place_line(const search *s, int wanted, bool unstable, box *b) {
    const double limit = leftmost(s), longest = 1 / tg_linear_longest_lag(s->linear, false);
    double few = unstable ? NAN : b->right, step = 0.0137 * s->slow;
    b->left = fmax(-step, limit / 2);
    b->count = tg_count_roots(s->linear, s->mu, b->left);
    while (b->count >= 0 && b->count < wanted && b->left > 0.999 * limit) {
        step = fmin(4 * step, longest);
        const double next = fmax(b->left - step, (b->left + limit) / 2);
        const int count = tg_count_roots(s->linear, s->mu, next);
        if (count < 0)
            return;
        few = b->left;
        b->left = next;
        b->count = count;
    }
    /* Where several bisections part no roots, they are one cluster. */
    for (int idle = 0, fewer = 0;
         idle < 6 && b->count > wanted + SPARE_ROOTS && few - b->left > 1e-7 * s->slow;) {
        const double middle = (b->left + few) / 2;
        const int count = tg_count_roots(s->linear, s->mu, middle);
        if (count < 0)
            return;
        idle = count == b->count ? idle + 1 : count == fewer ? idle : 0;
        *(count >= wanted ? &b->left : &few) = middle;
        *(count >= wanted ? &b->count : &fewer) = count;
    }
}

bool tg_enclose_roots(tg_linear *linear, double mu, int least, bool unstable, tg_roots *roots) {
    search s = {.linear = linear,
                .mu = mu,
                .fast = tg_bound_rate_scale(linear),
                .slow = tg_bound_slow_scale(linear)};
    box all = {.right = 1.1 * fmax(tg_bound_growth(linear, mu), 0) + 0.1 * s.slow};
    place_line(&s, 2 * least - 1, unstable, &all);
    s.sought = all.count;
    all.top = 1.1 * tg_bound_frequency(linear, mu, all.left) + 0.1 * s.slow;
    const bool confirmed = s.sought >= 0 && s.sought <= MOST_ROOTS && survey(&s, &all) &&
                           all.count == s.sought && isolate(&s, &all);
    *roots = (tg_roots){(int)s.found.count, s.found.items, confirmed};
    return !s.found.failed;
}
