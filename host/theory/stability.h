/* Where a mode's roots lie against the imaginary axis, for any kind of solution. */
#ifndef TG_THEORY_STABILITY_H
#define TG_THEORY_STABILITY_H

#include "theory/solution.h"

/* The roots clear to the right of the axis, conjugates included; -1 if that cannot be told. */
int tg_count_unstable(tg_solution *solution, double mu);

/* It is NaN if none is found. False if memory runs out. */
bool tg_rightmost_root(tg_solution *solution, double mu, double complex *root);

/* As a share of the rate scale: the error that rounding can leave in a simple root. */
#define TG_ROUNDING 1e-14

/* Whether a root that has been found grows. Beside very fast rates a count takes a slow pair to be
 * on the axis, though the root itself is known far better. */
bool tg_root_grows(tg_solution *solution, double complex root);

/* As tg_count_unstable, with those on the axis too. */
int tg_count_undamped(tg_solution *solution, double mu);

/* A test function that vanishes where i omega is a root. It is the characteristic function, divided
 * by lambda for each of the `neutral` roots that stay at 0. Its imaginary part, which is odd in
 * omega, is divided by omega too, so that a real root passing through 0 zeroes the real part alone.
 * `rate_scale` is the unit of frequency, and is to stay fixed during a search. */
double complex tg_crossing_test(tg_solution *solution, double mu, double omega, int neutral,
                                double rate_scale);

/* The least frequency at which that is accurate. Lower ones are raised to it. */
double tg_lowest_frequency(int neutral, double rate_scale);

/* Whether a bound on growth is so far below 0 that no root can reach the axis between the samples
 * that gave it. */
static inline bool tg_is_well_damped(double growth, double rate_scale) {
    return growth < -0.05 * rate_scale;
}

/* A search's cells must be small enough that the test function does not oscillate on them. This is
 * how many it takes for each radian of omega times a lag. */
static inline double tg_cells_per_radian(const tg_case *model) {
    return 1 + model->species_count / 3.0;
}

/* How many it takes to cover the frequencies up to `top`, given the longest lag. */
double tg_frequency_cells(const tg_case *model, double top, double lag);

#endif
