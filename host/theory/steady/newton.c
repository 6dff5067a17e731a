/* Each density is measured against its own size and each equation against the size of its terms, so
 * that the tests of convergence do not depend on the case's units. With totals there are more
 * equations than species, but the rates are dependent, and each total is added to them along the
 * weights that cancel. */
#include "theory/steady/newton.h"

#include "base/error.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* A pivot of the scaled system below this counts as zero. Fast migration leaves small ones that are
 * not. Once one is zero, so is any direction that is below the second figure. */
#define SINGULAR 1e-13
#define DEFICIENT 1e-10

enum { ITERATIONS = 80 };

tg_status tg_balance_create(tg_balance *balance, const tg_case *model, tg_error *error) {
    *balance = (tg_balance){0};
    TG_TRY(tg_uniform_create(&balance->uniform, model, error));
    const size_t n = (size_t)model->species_count;
    tg_arena *arena = &balance->uniform.arena;
    balance->matrix = tg_arena_take(arena, 4 * n * n + n, sizeof(double));
    balance->change = tg_arena_take(arena, 3 * n, sizeof(double));
    balance->row_sizes = tg_arena_take(arena, 3 * n, sizeof(double));
    balance->scale = tg_arena_take(arena, n, sizeof(double));
    balance->spare = tg_arena_take(arena, 3 * n, sizeof(double));
    balance->pivots = tg_arena_take(arena, n, sizeof(int));
    return balance->matrix && balance->change && balance->row_sizes && balance->scale &&
                   balance->spare && balance->pivots &&
                   tg_totals_create(&balance->totals, &balance->uniform)
               ? TG_OK
               : TG_NO_MEMORY(error);
}

void tg_balance_free(tg_balance *balance) {
    tg_totals_free(&balance->totals);
    tg_uniform_free(&balance->uniform);
}

/* Divides a row by its size, and returns its residual as a share of that. One that is all rounding
 * counts as 0, or a multiple root could not be reached. */
static double finish_row(tg_balance *balance, int row, double residual, double size, double gross) {
    size = size + fabs(residual) > 0 ? size + fabs(residual) : 1;
    for (int k = 0; k < balance->uniform.model->species_count; k++)
        balance->matrix[k * balance->rows + row] /= size;
    balance->change[row] = -residual / size;
    balance->row_sizes[row] = size;
    balance->in_rounding &= fabs(residual) <= 2 * DBL_EPSILON * gross && isfinite(gross);
    if (!isfinite(size + residual))
        return INFINITY;
    return fabs(residual) <= DBL_EPSILON / 4 * gross && isfinite(gross) ? 0 : fabs(residual) / size;
}

static double set_up_rate(tg_balance *balance, int s, bool per_head) {
    const tg_uniform *uniform = &balance->uniform;
    const tg_case *model = uniform->model;
    const int n = model->species_count, terms = model->term_count;
    const bool held = balance->scale[s] == 0;
    double size = 0;
    for (int k = 0; k < n + terms && !held; k++) {
        const int of = tg_variable_species(model, k);
        const double slope = k < n ? uniform->now[s * n + k] : uniform->past[s * terms + k - n];
        const double entry = balance->scale[of] != 0 ? slope * balance->scale[of] : 0;
        balance->matrix[of * balance->rows + s] += entry;
        size += fabs(entry);
    }
    const double rate = held ? 0 : uniform->rates[s];
    balance->matrix[s * balance->rows + s] += held ? 1 : per_head ? -rate : 0;
    return finish_row(balance, s, rate, size, uniform->gross[s]);
}

static double set_up_total(tg_balance *balance, int which, const double *state) {
    const tg_case *model = balance->uniform.model;
    const int n = model->species_count;
    tg_total *total = &balance->totals.each[which];
    double *gradient = memset(balance->uniform.gradient, 0, (size_t)n * sizeof(double));
    const double excess = tg_tape_evaluate(&total->tape, model->values, state) - total->value,
                 gross = tg_tape_differentiate(&total->tape, gradient) + total->gross;
    double size = total->gross;
    for (int k = 0; k < n; k++) {
        double *entry = &balance->matrix[k * balance->rows + n + which];
        size += fabs(*entry = balance->scale[k] != 0 ? gradient[k] * balance->scale[k] : 0);
    }
    return finish_row(balance, n + which, excess, size, gross);
}

/* Fills `matrix`, by columns, and `change` with Newton's system in units of `scale`, once the
 * reactions are linearised. A species whose scale is 0 is held fixed. Returns the largest residual
 * as a share of its row's size. */
static double set_up_system(tg_balance *balance, const double *state, bool per_head) {
    const int n = balance->uniform.model->species_count;
    balance->rows = n + balance->totals.count;
    memset(balance->matrix, 0, (size_t)balance->rows * (size_t)n * sizeof(double));
    balance->work += 60 + balance->uniform.steps + n * (n + n * n / 30.0);
    balance->in_rounding = true;
    double worst = 0;
    for (int row = 0; row < balance->rows; row++)
        worst = fmax(worst, row < n ? set_up_rate(balance, row, per_head)
                                    : set_up_total(balance, row - n, state));
    return worst;
}

/* Adds a total's row of the system to the rates' rows in `square`, which has the right-hand side as
 * its last column. */
static void fold_total(const tg_balance *balance, int which, const double *state, double *square) {
    const int n = balance->uniform.model->species_count, row = n + which;
    const double *weights = tg_invariants_weights(&balance->totals.invariants, which);
    double *shares = balance->uniform.gradient, largest = 0;
    for (int s = 0; s < n; s++) {
        const double weight = weights[s] + (weights[n + s] != 0 ? weights[n + s] / state[s] : 0);
        shares[s] = balance->scale[s] != 0 ? weight * balance->row_sizes[s] : 0;
        largest = fmax(largest, fabs(shares[s]));
    }
    for (int k = 0; k <= n && largest > 0; k++) {
        for (int s = 0; s < n; s++)
            square[k * n + s] +=
                shares[s] / largest *
                (k < n ? balance->matrix[k * balance->rows + row] : balance->change[row]);
    }
}

static bool is_empty_row(const tg_balance *balance, int row) {
    bool empty = balance->change[row] == 0;
    for (int k = 0; k < balance->uniform.model->species_count && empty; k++)
        empty = balance->matrix[k * balance->rows + row] == 0;
    return empty;
}

/* After an epidemic nothing moves, and the totals alone fix the state. If as many rates say nothing
 * as there are totals, those take their rows. Folding would square the system's determinant, which
 * hides its sign and half of its digits. */
static bool place_totals(const tg_balance *balance, double *square) {
    const int n = balance->uniform.model->species_count;
    int empty = 0, row = n;
    for (int s = 0; s < n && balance->rows > n; s++)
        empty += is_empty_row(balance, s);
    if (empty != balance->rows - n)
        return false;
    for (int s = 0; row < balance->rows; s++) {
        if (!is_empty_row(balance, s))
            continue;
        for (int k = 0; k <= n; k++)
            square[k * n + s] =
                k < n ? balance->matrix[k * balance->rows + row] : balance->change[row];
        row++;
    }
    return true;
}

/* Replaces `change` with the step, and sets `orientation`. If the system is singular, that is the
 * shortest step which solves it in the sense of least squares. */
static bool solve_system(tg_balance *balance, const double *state) {
    const long n = balance->uniform.model->species_count, rows = balance->rows;
    double *square = balance->matrix + rows * n, *side = square + n * n;
    for (long k = 0; k <= n; k++)
        memcpy(square + k * n, k < n ? balance->matrix + k * rows : balance->change,
               (size_t)n * sizeof *square);
    const bool placed = place_totals(balance, square);
    for (int which = 0; which < rows - n && !placed; which++)
        fold_total(balance, which, state, square);
    balance->orientation =
        LAPACKE_dgetf2_work(LAPACK_COL_MAJOR, (int)n, (int)n, square, (int)n, balance->pivots) == 0;
    for (long s = 0; s < n; s++) {
        const double pivot = square[s * n + s] * (balance->pivots[s] == s + 1 ? 1 : -1);
        balance->orientation *= (pivot > SINGULAR) - (pivot < -SINGULAR);
    }
    if (balance->orientation != 0) {
        memcpy(balance->change, side, (size_t)n * sizeof *side);
        return LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', (int)n, 1, square, (int)n,
                                   balance->pivots, balance->change, (int)n) == 0;
    }
    int rank;
    balance->work += 400 + (double)(n * n * rows) / 5;
    memset(balance->pivots, 0, (size_t)n * sizeof(int));
    return LAPACKE_dgelsy(LAPACK_COL_MAJOR, (int)rows, (int)n, 1, balance->matrix, (int)rows,
                          balance->change, (int)rows, balance->pivots, DEFICIENT, &rank) == 0;
}

/* What feeds an absent species may cancel, as in a stage that is entered and left. */
static bool held_rates_vanish(const tg_balance *balance) {
    const tg_uniform *uniform = &balance->uniform;
    for (int s = 0; s < uniform->model->species_count; s++) {
        if (balance->scale[s] == 0 && uniform->rates[s] != 0 &&
            !(fabs(uniform->rates[s]) / uniform->gross[s] < 1e-14 && isfinite(uniform->gross[s])))
            return false;
    }
    return true;
}

/* Sets up the system for the species that are present, each in units of its density. */
static double set_up_present(tg_balance *balance, const double *state, bool per_head) {
    tg_uniform_linearise(&balance->uniform, state);
    memcpy(balance->scale, state, (size_t)balance->uniform.model->species_count * sizeof *state);
    return set_up_system(balance, state, per_head);
}

bool tg_balance_holds(tg_balance *balance, const double *state) {
    return (set_up_present(balance, state, false) < 1e-14 || balance->in_rounding) &&
           held_rates_vanish(balance);
}

bool tg_balance_solve_present(tg_balance *balance, double *state, bool per_head) {
    for (int turn = 0, settled = 0; turn < ITERATIONS; turn++) {
        const double residual = set_up_present(balance, state, per_head);
        settled += residual < 1e-11;
        if (residual == 0 || (settled >= 2 && residual < 1e-11))
            return held_rates_vanish(balance);
        if (!isfinite(residual) || !solve_system(balance, state))
            return false;
        for (int s = 0; s < balance->uniform.model->species_count; s++) {
            state[s] *= fmin(fmax(1 + balance->change[s], 0.1), 10);
            if (fabs(state[s]) > TG_GREATEST_DENSITY ||
                (state[s] != 0 && fabs(state[s]) < TG_LEAST_DENSITY))
                return false;
        }
    }
    return false;
}

/* The largest entry in size, or 1 if all are 0. */
static double largest_of(const double *state, int count) {
    double largest = 0;
    for (int s = 0; s < count; s++)
        largest = fmax(largest, fabs(state[s]));
    return largest > 0 ? largest : 1;
}

static bool is_per_head(const tg_balance *balance, int species) {
    return balance->totals.invariants.rates[balance->uniform.model->species_count + species];
}

/* Whether a species is at zero only because the others stand where they do, as a velocity is. Its
 * equation then helps to fix them. */
static bool is_balanced_at_zero(const tg_uniform *uniform, const double *state, int species) {
    for (int s = 0; s < uniform->model->species_count && state[species] == 0; s++) {
        if (state[s] != 0 &&
            fabs(tg_uniform_slope(uniform, species, s) * state[s]) > 1e-9 * uniform->gross[species])
            return true;
    }
    return false;
}

/* Whether an absent species may have to leave zero: something feeds it, or it is in a total that is
 * not met, and either it is a passage or no other species is there to meet that. */
static bool may_appear(tg_balance *balance, const double *state, int species) {
    const tg_uniform *uniform = &balance->uniform;
    const int n = uniform->model->species_count;
    bool appears = uniform->rates[species] != 0 || is_balanced_at_zero(uniform, state, species);
    for (int k = 0; k < balance->totals.count && !appears; k++) {
        tg_total *total = &balance->totals.each[k];
        if (!tg_expr_mentions(total->formula, TG_DENSITY, species))
            continue;
        bool alone = true;
        for (int s = 0; s < n && alone; s++)
            alone = state[s] == 0 || !tg_expr_mentions(total->formula, TG_DENSITY, s);
        appears = (alone || tg_uniform_is_passage(&balance->uniform, species)) &&
                  fabs(tg_tape_evaluate(&total->tape, uniform->model->values, state) -
                       total->value) > 1e-13 * total->gross;
    }
    return appears;
}

bool tg_balance_solve(tg_balance *balance, double *state) {
    const int n = balance->uniform.model->species_count;
    double *peak = balance->spare; /* the most that each species has been */
    double before = INFINITY;
    memset(peak, 0, (size_t)n * sizeof *peak);
    if (!tg_totals_update(&balance->totals))
        return false;
    for (int turn = 0, settled = 0; turn < ITERATIONS; turn++) {
        tg_uniform_linearise(&balance->uniform, state);
        for (int s = 0; s < n; s++) {
            peak[s] = fmax(peak[s], fabs(state[s]));
            const bool moves = state[s] != 0 || may_appear(balance, state, s);
            /* One that a total frees may turn out to stay at 0, but for rounding. */
            peak[s] = moves && peak[s] == 0 && balance->uniform.rates[s] == 0
                          ? balance->uniform.sizes[s]
                          : peak[s];
            balance->scale[s] = !moves ? 0 : peak[s] > 0 ? peak[s] : balance->uniform.sizes[s];
            /* One that is only rounding now may have far to go. */
            if (state[s] != 0 && fabs(state[s]) < 1e-9 * balance->uniform.sizes[s])
                balance->scale[s] =
                    fmax(peak[s], fmin(fabs(balance->uniform.rates[s] /
                                            tg_uniform_slope(&balance->uniform, s, s)),
                                       is_per_head(balance, s) ? 0 : balance->uniform.sizes[s]));
        }
        const double residual = set_up_system(balance, state, false);
        settled += residual < 1e-11;
        /* Beside a multiple root the residual is small long before the steps are. */
        if (residual <= 4e-16 || (settled >= 3 && residual < 1e-11 && residual > 0.5 * before))
            return true;
        before = residual;
        if (!isfinite(residual) || !solve_system(balance, state))
            return false;
        const double damping = fmin(1, 2 / largest_of(balance->change, n));
        for (int s = 0; s < n; s++) {
            state[s] += damping * balance->change[s] * balance->scale[s];
            state[s] = fabs(state[s]) < 1e-14 * peak[s] ? 0 : state[s];
        }
    }
    return false;
}

/* Sets `change` to the step that an error of rounding in the rates would cause. */
static bool respond_to_rounding(tg_balance *balance, const double *state) {
    tg_uniform *uniform = &balance->uniform;
    const int n = uniform->model->species_count;
    tg_uniform_linearise(uniform, state);
    for (int s = 0; s < n; s++) {
        balance->scale[s] =
            is_balanced_at_zero(uniform, state, s) ? uniform->sizes[s] : fabs(state[s]);
        uniform->rates[s] =
            8 * DBL_EPSILON * uniform->gross[s] * (s % 2 ? -1 - fmod(s * M_SQRT2, 1) : 1);
    }
    const bool finite = isfinite(set_up_system(balance, state, false));
    for (int row = n; row < balance->rows; row++)
        balance->change[row] = 8 * DBL_EPSILON;
    return finite && solve_system(balance, state);
}

/* At a simple root the response is the same after it has been added to the state. */
int tg_balance_orientation(tg_balance *balance, const double *state) {
    const int n = balance->uniform.model->species_count;
    double *moved = balance->spare + n, *first = moved + n, difference = 0;
    if (!tg_totals_update(&balance->totals) || !respond_to_rounding(balance, state))
        return 1;
    const int orientation = balance->orientation;
    const double size = largest_of(balance->change, n);
    for (int s = 0; s < n; s++)
        moved[s] =
            state[s] + fabs(state[s]) * fmin(1, 1e-3 / size) * (first[s] = balance->change[s]);
    if (orientation == 0 || size < 1e-11 || !respond_to_rounding(balance, moved))
        return orientation;
    for (int s = 0; s < n; s++)
        difference = fmax(difference, fabs(balance->change[s] - first[s]));
    return difference > 0.02 * size ? 0 : orientation;
}

/* The density at which an absent species would matter to one that is present. */
static double scale_of_absent(const tg_uniform *uniform, const double *state, int species) {
    double scale = INFINITY;
    for (int s = 0; s < uniform->model->species_count; s++) {
        if (state[s] != 0 && uniform->gross[s] > 0)
            scale = fmin(scale, uniform->gross[s] / fabs(tg_uniform_slope(uniform, s, species)));
    }
    return isfinite(scale) ? scale : uniform->sizes[species];
}

/* A state is isolated if its Jacobian is regular. If not, it is moved along the null vector, and is
 * isolated unless Newton's method then finds another state there. */
static bool is_isolated(tg_balance *balance, const double *state) {
    tg_uniform *uniform = &balance->uniform;
    const int n = uniform->model->species_count;
    double *moved = balance->spare + n, *scale = moved + n;
    if (!tg_uniform_linearise(uniform, state))
        return true;
    double rounding = 0, *values = balance->change;
    for (int s = 0; s < n; s++) {
        scale[s] = balance->scale[s] =
            state[s] != 0 ? fabs(state[s]) : scale_of_absent(uniform, state, s);
        rounding = fmax(rounding, 1e-11 * (state[s] != 0 ? uniform->gross[s] / scale[s]
                                                         : fabs(uniform->now[s * n + s])));
    }
    for (int s = 0; s < n; s++) {
        /* An absent species that would neither invade nor decline has no rate to set a scale by. */
        const double growth = state[s] == 0 ? tg_uniform_slope(uniform, s, s) : 0;
        uniform->now[s * n + s] -= fabs(growth) < rounding ? growth : 0;
    }
    set_up_system(balance, state, false);
    balance->work += 500 + 2.0 * n * n * n;
    if (LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'O', balance->rows, n, balance->matrix, balance->rows,
                       values, NULL, 1, NULL, 1, values + n) != 0 ||
        values[n - 1] > 1e-8)
        return true;
    const double step = 1e-3;
    for (int s = 0; s < n; s++) {
        const double along = balance->matrix[s * balance->rows + n - 1];
        moved[s] = state[s] + (fabs(along) > 1e-12 ? step * scale[s] * along : 0);
    }
    if (!tg_balance_solve(balance, moved))
        return true;
    double distance = 0;
    for (int s = 0; s < n; s++)
        distance = hypot(distance, (moved[s] - state[s]) / scale[s]);
    return distance < step / 2;
}

bool tg_balance_is_isolated(tg_balance *balance, const double *state, bool same_totals) {
    const int count = balance->totals.count;
    balance->totals.count = same_totals ? count : 0;
    const bool isolated = !tg_totals_update(&balance->totals) || is_isolated(balance, state);
    balance->totals.count = count;
    return isolated;
}
