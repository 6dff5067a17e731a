/* The roots that led at the last setting are carried to this one, and a count confirms that none
 * lies to the right of them. That is far cheaper than finding the roots afresh, which is the last
 * resort. A root may move farther than its neighbours lie from it, so a short trial step toward the
 * new setting first tells where it is going. */
#include "theory/leading.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_FOLLOWED = 3 };

#define TRIAL_STEP 0.05

static bool is_neutral(tg_solution *solution, double complex root) {
    return cabs(root) < 10 * TG_ON_AXIS * solution->kind->rate_scale(solution);
}

static bool leads(tg_solution *solution, double mu, int neutral, double complex root) {
    const double sigma =
        creal(root) + 1e-9 * cabs(root) + 1e-3 * TG_ON_AXIS * solution->kind->rate_scale(solution);
    return solution->kind->count_roots(solution, mu, sigma) == (sigma < 0 ? neutral : 0);
}

/* Replaces the roots that are not neutral with guesses at where they go. */
static void predict(tg_leaders *last, tg_solution *solution, double mu, int neutral) {
    double *present = last->numbers + solution->size;
    tg_solution_store(solution, present);
    for (int n = 0; n < solution->size; n++)
        solution->numbers[n] = last->numbers[n] + TRIAL_STEP * (present[n] - last->numbers[n]);
    int kept = 0;
    for (int k = 0; k < last->roots.count && kept < MOST_FOLLOWED; k++) {
        const double complex before = last->roots.values[k];
        double complex root = before;
        if (!(neutral && is_neutral(solution, root)) &&
            solution->kind->polish_root(solution, last->mu + TRIAL_STEP * (mu - last->mu), &root))
            last->roots.values[kept++] = before + (root - before) / TRIAL_STEP;
    }
    last->roots.count = kept;
    tg_solution_load(solution, present);
}

/* Corrects the guesses, and puts the rightmost in front. False unless that leads. */
static bool correct(tg_roots *last, tg_solution *solution, double mu, int neutral) {
    int kept = 0;
    for (int k = 0; k < last->count; k++) {
        double complex root = last->values[k];
        if (!solution->kind->polish_root(solution, mu, &root) ||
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

bool tg_leaders_move(tg_leaders *last, tg_solution *solution, double mu, int neutral,
                     double complex *root) {
    tg_roots *roots = &last->roots;
    if (last->numbers)
        predict(last, solution, mu, neutral);
    else
        last->numbers = calloc(2 * (size_t)solution->size, sizeof *last->numbers);
    if (!last->numbers)
        return false;
    tg_solution_store(solution, last->numbers);
    last->mu = mu;
    int first = 0;
    if (!correct(roots, solution, mu, neutral)) {
        free(roots->values);
        if (!solution->kind->find_roots(solution, mu, MOST_FOLLOWED + neutral, false, roots))
            return false;
        while (first < neutral && first < roots->count &&
               is_neutral(solution, roots->values[first]))
            first++;
    }
    *root = first < roots->count ? roots->values[first] : CMPLX(NAN, NAN);
    return true;
}

void tg_leaders_free(tg_leaders *last) {
    free(last->roots.values);
    free(last->numbers);
    *last = (tg_leaders){0};
}
