/* Relaxing is pseudo-transient continuation: implicit Euler steps that grow until they are Newton's
 * (C. T. Kelley and D. E. Keyes, 1998, Convergence analysis of pseudo-transient continuation, SIAM
 * J. Numer. Anal. 35, 508-523). */
#include "theory/steady/starts.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_STEPS = 400 };

void tg_start_scattered(const tg_uniform *uniform, const tg_sign *signs, int k, double *state) {
    const double decades = k == 0 ? 0 : k % 3 ? 1.5 : k % 2 ? 4 : 7.5;
    for (int s = 0; s < uniform->model->species_count; s++) {
        const double spread = 2 * fmod(k * sqrt(2 + s * (s + 3.1)), 1) - 1;
        state[s] = signs[s] == TG_ABSENT ? 0 : uniform->sizes[s] * pow(10, decades * spread);
        state[s] *= signs[s] == TG_NEGATIVE ? -1 : 1;
    }
}

/* One step, in shares of the densities. It is kept short enough that a rare species which grows is
 * not drawn to zero. Returns the largest change of a species that still matters; NaN if it fails.
 */
static double relax(tg_balance *balance, double *state, const double *peak, double *step) {
    tg_uniform *uniform = &balance->uniform;
    const int n = uniform->model->species_count;
    double *matrix = balance->matrix, *change = balance->change, largest = 0;
    tg_uniform_linearise(uniform, state);
    memset(matrix, 0, (size_t)n * (size_t)n * sizeof *matrix);
    for (int s = 0; s < n; s++) {
        change[s] = uniform->rates[s] / state[s];
        *step = fmin(*step, fmin(change[s] > 0 ? 1 / (2 * change[s]) : INFINITY,
                                 1e9 * state[s] / uniform->gross[s]));
        for (int k = 0; k < n + uniform->model->term_count; k++) {
            const int of = tg_variable_species(uniform->model, k);
            matrix[of * n + s] -= (k < n ? uniform->now[s * n + k]
                                         : uniform->past[s * uniform->model->term_count + k - n]) *
                                  state[of] / state[s];
        }
    }
    for (int s = 0; s < n; s++)
        matrix[s * n + s] += 1 / *step;
    if (LAPACKE_dgesv(LAPACK_COL_MAJOR, n, 1, matrix, n, balance->pivots, change, n) != 0)
        return NAN;
    for (int s = 0; s < n; s++) {
        const double before = state[s];
        state[s] = fmax(state[s] * fmin(fmax(1 + change[s], 0.1), 10), 1e-12 * peak[s]);
        largest = fmax(largest, fabs(state[s] / before - 1));
    }
    return largest;
}

bool tg_start_relaxed(tg_balance *balance, double *state) {
    tg_uniform *uniform = &balance->uniform;
    const int n = uniform->model->species_count;
    double *peak = balance->spare + n, step = INFINITY, change = 1;
    memcpy(state, uniform->sizes, (size_t)n * sizeof *state);
    tg_uniform_linearise(uniform, state);
    for (int s = 0; s < n; s++) {
        peak[s] = state[s];
        step = fmin(step, state[s] / uniform->gross[s]);
    }
    for (int turn = 0; turn < MOST_STEPS && (change > 1e-7 || turn < 30); turn++) {
        change = relax(balance, state, peak, &step);
        step *= 2;
        for (int s = 0; s < n; s++)
            peak[s] = fmax(peak[s], state[s]);
    }
    for (int s = 0; s < n; s++)
        state[s] = state[s] > 1e-9 * peak[s] ? state[s] : 0;
    return tg_balance_solve_present(balance, state, true);
}
