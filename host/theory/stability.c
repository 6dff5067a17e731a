#include "theory/stability.h"

#include <math.h>
#include <stdlib.h>

int tg_count_unstable(tg_solution *solution, double mu) {
    const tg_solution_kind *kind = solution->kind;
    return kind->bound_growth(solution, mu) < 0
               ? 0
               : kind->count_roots(solution, mu, TG_ON_AXIS * kind->rate_scale(solution));
}

int tg_count_undamped(tg_solution *solution, double mu) {
    const tg_solution_kind *kind = solution->kind;
    const double sigma = -TG_ON_AXIS * kind->rate_scale(solution);
    return kind->bound_growth(solution, mu) < sigma ? 0 : kind->count_roots(solution, mu, sigma);
}

double tg_lowest_frequency(int neutral, double rate_scale) {
    return (neutral ? 1e-4 : 1e-9) * rate_scale;
}

double complex tg_crossing_test(tg_solution *solution, double mu, double omega, int neutral,
                                double rate_scale) {
    omega = fmax(fabs(omega), tg_lowest_frequency(neutral, rate_scale));
    double complex value =
        tg_wide_value(solution->kind->characteristic(solution, mu, I * omega, rate_scale));
    for (int k = 0; k < neutral; k++)
        value *= -I * (rate_scale / omega);
    return CMPLX(creal(value), cimag(value) * (rate_scale / omega));
}

double tg_frequency_cells(const tg_case *model, double top, double lag) {
    return ceil(2 + model->species_count + tg_cells_per_radian(model) * top * lag);
}

bool tg_root_grows(tg_solution *solution, double complex root) {
    const double rate_scale = solution->kind->rate_scale(solution);
    return creal(root) > TG_ON_AXIS * rate_scale ||
           (cimag(root) != 0 && creal(root) > fmax(TG_ROUNDING * rate_scale, 1e-4 * cabs(root)));
}

bool tg_rightmost_root(tg_solution *solution, double mu, double complex *root) {
    tg_roots roots = {0};
    const bool enough_memory = solution->kind->find_roots(solution, mu, 1, false, &roots);
    *root = enough_memory && roots.count ? roots.values[0] : NAN;
    free(roots.values);
    return enough_memory;
}
