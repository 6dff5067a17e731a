/* The roots that led at the last setting are corrected, until a count finds none to the right of
 * one of them. That is far cheaper than finding the roots afresh, which is the last resort. */
#include "theory/leading.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_FOLLOWED = 3 };

static bool is_neutral(tg_solution *solution, double complex root) {
    return cabs(root) < 10 * TG_ON_AXIS * solution->kind->rate_scale(solution);
}

static bool leads(tg_solution *solution, double mu, int neutral, double complex root) {
    const double sigma =
        creal(root) + 1e-9 * cabs(root) + 1e-3 * TG_ON_AXIS * solution->kind->rate_scale(solution);
    return solution->kind->count_roots(solution, mu, sigma) == (sigma < 0 ? neutral : 0);
}

/* Moves the root that still leads to the front; false if there is none. */
static bool follow(tg_solution *solution, double mu, int neutral, tg_roots *last) {
    for (int k = 0, tried = 0; k < last->count && tried < MOST_FOLLOWED; k++) {
        double complex root = last->values[k];
        if (neutral && is_neutral(solution, root))
            continue;
        tried++;
        if (solution->kind->polish_root(solution, mu, &root) &&
            !(neutral && is_neutral(solution, root)) && leads(solution, mu, neutral, root)) {
            const double frequency = fabs(cimag(root));
            last->values[k] = last->values[0];
            last->values[0] = CMPLX(creal(root), frequency > 1e-12 * cabs(root) ? frequency : 0);
            return true;
        }
    }
    return false;
}

bool tg_leading_root(tg_solution *solution, double mu, int neutral, tg_roots *last,
                     double complex *root) {
    int first = 0;
    if (!follow(solution, mu, neutral, last)) {
        free(last->values);
        if (!solution->kind->find_roots(solution, mu, 1 + neutral, false, last))
            return false;
        while (first < neutral && first < last->count && is_neutral(solution, last->values[first]))
            first++;
    }
    *root = first < last->count ? last->values[first] : CMPLX(NAN, NAN);
    return true;
}
