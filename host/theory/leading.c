/* The roots that led at the last setting are corrected, and a count confirms that none lies to the
 * right of them. That is far cheaper than finding the roots afresh, which is the last resort. */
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

/* Moves the first roots to this setting, with the rightmost in front. False unless that leads. */
static bool follow(tg_solution *solution, double mu, int neutral, tg_roots *last) {
    int kept = 0;
    for (int k = 0; k < last->count && k < MOST_FOLLOWED + neutral; k++) {
        double complex root = last->values[k];
        if ((neutral && is_neutral(solution, root)) ||
            !solution->kind->polish_root(solution, mu, &root) ||
            (neutral && is_neutral(solution, root)))
            continue;
        const double frequency = fabs(cimag(root));
        const int place = kept && creal(root) > creal(last->values[0]) ? 0 : kept;
        last->values[kept++] = last->values[0];
        last->values[place] = CMPLX(creal(root), frequency > 1e-12 * cabs(root) ? frequency : 0);
    }
    last->count = kept;
    return kept && leads(solution, mu, neutral, last->values[0]);
}

bool tg_leading_root(tg_solution *solution, double mu, int neutral, tg_roots *last,
                     double complex *root) {
    int first = 0;
    if (!follow(solution, mu, neutral, last)) {
        free(last->values);
        if (!solution->kind->find_roots(solution, mu, MOST_FOLLOWED + neutral, false, last))
            return false;
        while (first < neutral && first < last->count && is_neutral(solution, last->values[first]))
            first++;
    }
    *root = first < last->count ? last->values[first] : CMPLX(NAN, NAN);
    return true;
}
