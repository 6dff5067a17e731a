#include "theory/fit.h"

#include <math.h>

enum { SAMPLES = TG_CELL_SAMPLES };

/* A 3 by 3 lattice cannot tell a cubic term from a linear one, so there are two more samples. */
const double tg_cell_places[SAMPLES][2] = {{0, 0},   {1, 0},     {-1, 0},    {0, 1},
                                           {0, -1},  {1, 1},     {1, -1},    {-1, 1},
                                           {-1, -1}, {0.5, 0.5}, {-0.5, 0.5}};

bool tg_fit_linear(tg_fit *fit) {
    double complex *residuals = fit->residuals, total = 0;
    fit->samples = 3 * SAMPLES;
    fit->centre = residuals[0];
    fit->along[0] = (residuals[1] - residuals[2]) / 2;
    fit->along[1] = (residuals[3] - residuals[4]) / 2;
    fit->along[2] = (residuals[SAMPLES] - residuals[2L * SAMPLES]) / 2;
    for (int k = 0; k < fit->samples; k++) {
        const double *place = tg_cell_places[k % SAMPLES];
        total += residuals[k] -= fit->centre + place[0] * fit->along[0] + place[1] * fit->along[1] +
                                 (k < SAMPLES       ? 0
                                  : k < 2 * SAMPLES ? 1
                                                    : -1) *
                                     fit->along[2];
    }
    return isfinite(creal(total) + cimag(total));
}

/* The largest residual at right angles to a direction, times the length of that direction. */
static double largest_residual(const tg_fit *fit, double complex across) {
    double largest = 0;
    for (int k = 0; k < fit->samples; k++)
        largest = fmax(largest, fabs(tg_cross(across, fit->residuals[k])));
    return largest;
}

bool tg_fit_excludes_zero(const tg_fit *fit) {
    const double complex directions[] = {1, I, fit->along[0], fit->along[1], fit->along[2]};
    for (int k = 0; k < 5; k++) {
        const double complex d = directions[k];
        const double linear = fabs(tg_cross(d, fit->along[0])) + fabs(tg_cross(d, fit->along[1])) +
                              fabs(tg_cross(d, fit->along[2]));
        if (fabs(tg_cross(d, fit->centre)) > 1.001 * linear + 2.5 * largest_residual(fit, d))
            return true;
    }
    return false;
}

bool tg_fit_is_regular(const tg_fit *fit, int first, int second) {
    const double complex a = fit->along[first], b = fit->along[second];
    return fmax(largest_residual(fit, a), largest_residual(fit, b)) <
           (fit->samples > SAMPLES ? 0.15 : 0.08) * fabs(tg_cross(a, b));
}
