/* Weights w make an invariant if G = w.f, the weighted sum of the rates, is the derivative in time
 * of some function of the past. Three conditions say so, and each is linear in w:
 *
 *   - G is zero at every constant state;
 *   - its integral is zero along a path that jumps from one constant state to a second, to a third
 *     and back, and stays at each for longer than any delay;
 *   - it has a constant slope in each distributed term, which then acts as its mean lag does.
 *
 * Each condition is sampled at scattered densities over many decades, and the weights are the null
 * vectors of the samples, by QR factors with column pivoting. Columns and rows are first divided by
 * the sizes of their terms, so the test does not depend on units. */
#include "theory/steady/invariants.h"

#include "base/hash.h"
#include "expr/algebra.h"
#include "model/law.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* As shares of the terms: what counts as cancelling, and the least weight that is kept. */
#define CANCELS 1e-12
#define NEGLIGIBLE 1e-9

typedef enum { AT_REST, ROUND_TRIP, SLOPE, OFF_REST, CURVATURE } condition;

static bool add_per_head(tg_invariants *invariants, int species, const tg_expr *reaction) {
    tg_arena *arena = &invariants->uniform->arena;
    const int n = invariants->uniform->model->species_count;
    const tg_expr *rate = invariants->rates[n + species] =
        tg_expr_is(reaction, 0) ? NULL : tg_expr_per_head(arena, reaction, species);
    return !rate || tg_tape_create(&invariants->tapes[n + species], rate, n, arena);
}

bool tg_invariants_create(tg_invariants *invariants, tg_uniform *uniform) {
    const tg_case *model = uniform->model;
    const size_t n = (size_t)model->species_count, terms = (size_t)model->term_count;
    tg_arena *arena = &uniform->arena;
    *invariants = (tg_invariants){.uniform = uniform,
                                  .weights = tg_arena_take(arena, 4 * n * n, sizeof(double)),
                                  .rates = tg_arena_take(arena, 2 * n, sizeof(tg_expr *)),
                                  .tapes = tg_arena_take(arena, 2 * n, sizeof(tg_tape)),
                                  .sizes = tg_arena_take(arena, n, sizeof(double)),
                                  .lags = tg_arena_take(arena, terms, sizeof(double)),
                                  .steps = tg_arena_take(arena, terms + 1, sizeof(double)),
                                  .work = tg_arena_take(arena, 4 * n, sizeof(double))};
    if (!invariants->weights || !invariants->rates || !invariants->tapes || !invariants->sizes ||
        !invariants->lags || !invariants->steps || !invariants->work)
        return false;
    for (size_t s = 0; s < n; s++) {
        invariants->rates[s] = model->species[s].reaction;
        invariants->tapes[s] = uniform->tapes[s];
        if (!add_per_head(invariants, (int)s, invariants->rates[s]))
            return false;
    }
    return true;
}

static void add_lag(void *context, double lag, double weight) {
    *(double *)context += lag * weight;
}

static void set_lags(tg_invariants *invariants) {
    const tg_case *model = invariants->uniform->model;
    double *steps = invariants->steps;
    invariants->step_count = 1;
    for (int k = 0; k < model->term_count; k++) {
        const tg_delay *delay = &model->delays[model->terms[k].delay];
        double lag = tg_delay_is_window(delay) ? 0 : delay->length.value;
        if (tg_delay_is_window(delay))
            tg_law_integrate(model, delay, 0, INFINITY, add_lag, &lag);
        invariants->lags[k] = lag;
        int at = 0;
        while (at < invariants->step_count && steps[at] < lag)
            at++;
        if (at < invariants->step_count && steps[at] == lag)
            continue;
        memmove(steps + at + 1, steps + at, (size_t)(invariants->step_count++ - at) * sizeof lag);
        steps[at] = lag;
    }
}

/* ---- Samples of the conditions ---- */

/* One sample: by part, its sum and the gross size of that. */
typedef struct {
    tg_invariants *invariants;
    int parts, row;
    double *sums, *gross;
} sample;

static double scatter(int row, int stream) {
    const uint64_t bits =
        tg_hash_word(tg_hash_word(tg_hash_word(1, (uint64_t)row), (uint64_t)stream), 0);
    return (double)(bits >> 11) / (double)(1ULL << 52) - 1;
}

/* A density for a variable at one of the row's points. Every other row ranges far, so that a term
 * that is small at the history's densities still shows. */
static double density(const sample *s, int point, int variable) {
    const int species = tg_variable_species(s->invariants->uniform->model, variable);
    const double octaves =
        s->row % 2 ? 17 * scatter(s->row, -1) + 10 * scatter(s->row, -2 - species) : 0;
    return s->invariants->sizes[species] *
           exp2(octaves + 3.3 * scatter(s->row, 4 * variable + point));
}

/* Adds the rates at the uniform's `variables`. */
static void add_rates(const sample *s, double factor) {
    tg_uniform *uniform = s->invariants->uniform;
    for (int part = 0; part < s->parts; part++) {
        tg_tape *tape = &s->invariants->tapes[part];
        if (!s->invariants->rates[part])
            continue;
        const double rate = tg_tape_evaluate(tape, uniform->model->values, uniform->variables);
        s->sums[part] += factor * rate;
        s->gross[part] +=
            fabs(factor) * (fabs(rate) + tg_tape_differentiate(tape, uniform->gradient));
    }
}

/* Adds the integral of the rates while the delays pass from one constant state to another. */
static void add_jump(const sample *s, int from, int to) {
    const tg_invariants *invariants = s->invariants;
    const tg_case *model = invariants->uniform->model;
    const int n = model->species_count;
    double *x = invariants->uniform->variables;
    for (int k = 0; k < n; k++)
        x[k] = density(s, to, k);
    for (int step = 1; step < invariants->step_count; step++) {
        for (int k = 0; k < model->term_count; k++) {
            const int of = model->terms[k].species;
            x[n + k] =
                invariants->lags[k] >= invariants->steps[step] ? density(s, from, of) : x[of];
        }
        add_rates(s, invariants->steps[step] - invariants->steps[step - 1]);
    }
}

/* Adds the change that the same shift in the distributed terms makes at two points, with opposite
 * signs. With `all`, every delayed term is shifted. */
static void add_shifts(const sample *s, bool all) {
    const tg_case *model = s->invariants->uniform->model;
    const int n = model->species_count;
    for (int corner = 0; corner < 4; corner++) {
        for (int k = 0; k < n + model->term_count; k++) {
            const bool shifted =
                corner / 2 && k >= n &&
                (all || model->delays[model->terms[k - n].delay].kind != TG_DISCRETE);
            s->invariants->uniform->variables[k] =
                density(s, corner % 2, k) + (shifted ? density(s, 2, k) : 0);
        }
        add_rates(s, corner == 0 || corner == 3 ? 1 : -1);
    }
}

/* False if the formulas are undefined at the sample, which is then left empty. */
static bool take_sample(const sample *s, condition kind) {
    tg_uniform *uniform = s->invariants->uniform;
    const tg_case *model = uniform->model;
    memset(s->sums, 0, (size_t)s->parts * sizeof(double));
    memset(s->gross, 0, (size_t)s->parts * sizeof(double));
    if (kind == AT_REST || kind == OFF_REST) {
        for (int k = 0; k < model->species_count + model->term_count; k++)
            uniform->variables[k] = density(s, 0, k);
        if (kind == AT_REST)
            tg_terms_at_rest(model, uniform->variables, uniform->variables + model->species_count);
        add_rates(s, 1);
    }
    for (int leg = 0; leg < 3 && kind == ROUND_TRIP; leg++)
        add_jump(s, leg, (leg + 1) % 3);
    if (kind == SLOPE || kind == CURVATURE)
        add_shifts(s, kind == CURVATURE);
    double total = 0;
    for (int part = 0; part < s->parts; part++)
        total += s->gross[part];
    for (int part = 0; part < s->parts && !isfinite(total); part++)
        s->sums[part] = s->gross[part] = 0;
    return isfinite(total);
}

static int part_count(const tg_invariants *invariants) {
    return invariants->uniform->model->species_count * (invariants->with_logarithms ? 2 : 1);
}

/* Whether the invariants from `first` up to `last` meet a condition at a few samples. */
static bool hold(tg_invariants *invariants, int first, int last, condition kind, int rows) {
    const int parts = part_count(invariants);
    for (int row = 0; row < rows; row++) {
        const sample s = {invariants, parts, row, invariants->work, invariants->work + parts};
        take_sample(&s, kind);
        for (int which = first; which < last; which++) {
            double sum = 0, gross = 0;
            for (int part = 0; part < parts; part++) {
                sum += tg_invariants_weights(invariants, which)[part] * s.sums[part];
                gross += fabs(tg_invariants_weights(invariants, which)[part]) * s.gross[part];
            }
            if (fabs(sum) > (kind >= OFF_REST ? NEGLIGIBLE : CANCELS / 100) * gross)
                return false;
        }
    }
    return true;
}

bool tg_invariants_have_transit(tg_invariants *invariants, int which, bool *linear) {
    const bool transit = invariants->uniform->model->term_count > 0 &&
                         !hold(invariants, which, which + 1, OFF_REST, 4);
    *linear = !transit || hold(invariants, which, which + 1, CURVATURE, 2);
    return transit;
}

/* ---- Their null vectors ---- */

/* The samples, as a matrix by rows, with its gross sizes. A column has been divided by `scales`. */
typedef struct {
    int rows, parts;
    double *sums, *gross, *scales, *reflectors;
    int *order;
} samples;

/* A column's scale is the geometric mean of its sizes at the first rows near the history's
 * densities. */
static void set_scales(const samples *all) {
    for (int part = 0; part < all->parts; part++) {
        double sum = 0, count = 0;
        for (int row = 0; row < all->rows && count < 8; row += 2) {
            const double gross = all->gross[row * all->parts + part];
            sum += gross > 0 ? log(gross) : 0;
            count += gross > 0;
        }
        all->scales[part] = count > 0 ? exp(sum / count) : 1;
    }
}

/* A part without a formula gets a row of its own, which keeps its weight at 0. */
static void equilibrate(const tg_invariants *invariants, const samples *all) {
    for (long row = 0; row < all->rows; row++) {
        double largest = 0;
        for (int part = 0; part < all->parts; part++)
            largest = fmax(largest, all->gross[row * all->parts + part] / all->scales[part]);
        for (int part = 0; part < all->parts && largest > 0; part++)
            all->sums[row * all->parts + part] /= largest * all->scales[part];
    }
    for (long part = 0; part < all->parts; part++)
        all->sums[(all->rows + part) * all->parts + part] = !invariants->rates[part];
}

/* Sets the weights, in the columns' scales, from R11 w = -R12. */
static void solve_null_space(tg_invariants *invariants, const samples *all) {
    const long parts = all->parts;
    const double *r = all->sums;
    int rank = 0;
    while (rank < parts && fabs(r[rank * parts + rank]) > CANCELS)
        rank++;
    invariants->count = (int)parts - rank;
    for (int which = 0; which < invariants->count; which++) {
        double *w = tg_invariants_weights(invariants, which);
        memset(w, 0, 2 * (size_t)invariants->uniform->model->species_count * sizeof *w);
        w[all->order[rank + which] - 1] = 1;
        for (long k = rank - 1; k >= 0; k--) {
            double sum = 0;
            for (long j = k + 1; j < parts; j++)
                sum += r[k * parts + j] * w[all->order[j] - 1];
            w[all->order[k] - 1] = -sum / r[k * parts + k];
        }
    }
}

/* Brings the basis to reduced echelon form, which is how a user would write it: S + I and R, and
 * not two mixtures of them. Logarithms are eliminated first, so that few invariants hold them. */
static void simplify(tg_invariants *invariants, const samples *all) {
    const int parts = all->parts, n = invariants->uniform->model->species_count;
    for (int done = 0, k = 0; k < parts && done < invariants->count; k++) {
        const int part = (k + n) % parts;
        double *pivot = tg_invariants_weights(invariants, done), *best = pivot;
        for (int which = done; which < invariants->count; which++)
            best = fabs(tg_invariants_weights(invariants, which)[part]) > fabs(best[part])
                       ? tg_invariants_weights(invariants, which)
                       : best;
        const double lead = best[part];
        if (fabs(lead) < NEGLIGIBLE)
            continue;
        for (int j = 0; j < parts; j++) {
            const double entry = best[j] / lead;
            best[j] = pivot[j];
            pivot[j] = entry;
        }
        for (int which = 0; which < invariants->count; which++) {
            double *other = tg_invariants_weights(invariants, which);
            const double factor = which == done ? 0 : other[part];
            for (int j = 0; j < parts; j++)
                other[j] -= factor * pivot[j];
        }
        done++;
    }
}

/* Returns to the case's units, with a first weight of 1. Round-off is taken from the weights that
 * are 0 or whole. */
static void tidy(double *w, const samples *all) {
    double largest = 0, first = 0;
    for (int part = 0; part < all->parts; part++)
        largest = fmax(largest, fabs(w[part]));
    for (int part = 0; part < all->parts; part++) {
        w[part] = fabs(w[part]) > NEGLIGIBLE / 100 * largest ? w[part] / all->scales[part] : 0;
        first = first != 0 ? first : w[part];
        w[part] = w[part] != 0 ? w[part] / first : 0;
        if (fabs(w[part] - round(w[part])) < NEGLIGIBLE / 100 * fmin(fabs(w[part]), 10))
            w[part] = round(w[part]);
    }
}

/* With `others` samples of each condition but the first. False if memory runs out. */
static bool find_null_space(tg_invariants *invariants, int others) {
    const int parts = part_count(invariants), at_rest = 2 * parts + 16, rows = at_rest + 2 * others;
    const size_t size = (size_t)(rows + parts) * (size_t)parts;
    double *space = calloc(2 * size + 2 * (size_t)parts, sizeof *space);
    int *order = calloc((size_t)parts, sizeof *order), defined = 0;
    bool solved = space && order;
    const samples all = {
        rows, parts, space, space + size, space + 2 * size, space + 2 * size + parts, order};
    for (long row = 0; row < rows && solved; row++) {
        const sample s = {invariants, parts, (int)row, all.sums + row * parts,
                          all.gross + row * parts};
        defined += take_sample(&s, row < at_rest            ? AT_REST
                                   : row < at_rest + others ? ROUND_TRIP
                                                            : SLOPE) &&
                   row < at_rest;
    }
    invariants->count = 0;
    if (solved && defined > parts + 2) {
        set_scales(&all);
        equilibrate(invariants, &all);
        solved = LAPACKE_dgeqp3(LAPACK_ROW_MAJOR, rows + parts, parts, all.sums, parts, order,
                                all.reflectors) == 0;
        if (solved)
            solve_null_space(invariants, &all);
        simplify(invariants, &all);
    }
    for (int which = 0; which < invariants->count; which++)
        tidy(tg_invariants_weights(invariants, which), &all);
    free(space);
    free(order);
    return solved;
}

bool tg_invariants_find(tg_invariants *invariants, bool with_logarithms) {
    invariants->with_logarithms = with_logarithms;
    invariants->unchanged = false;
    set_lags(invariants);
    tg_uniform_balance_sizes(invariants->uniform, invariants->sizes);
    /* The other conditions cost more, and most cases fail the first. */
    return find_null_space(invariants, 0) &&
           (invariants->count == 0 || invariants->step_count == 1 ||
            find_null_space(invariants, 2 * invariants->count + 6));
}

bool tg_invariants_drop_zero_terms(tg_invariants *invariants) {
    const tg_case *model = invariants->uniform->model;
    bool done = true;
    for (int s = 0; s < model->species_count && done; s++) {
        const tg_expr *reaction = invariants->rates[s];
        for (int k = 0; k < model->parameter_count; k++) {
            if (model->values[k] == 0)
                reaction = tg_expr_replace(&invariants->uniform->arena, reaction, TG_PARAMETER, k,
                                           &tg_zero);
        }
        done = invariants->rates[model->species_count + s] || add_per_head(invariants, s, reaction);
    }
    return done;
}

bool tg_invariants_update(tg_invariants *invariants) {
    const int count = invariants->count;
    const tg_case *model = invariants->uniform->model;
    const bool distributed = model->delay_count > 0 && model->delays[0].kind != TG_DISCRETE;
    set_lags(invariants);
    if (!invariants->lost && hold(invariants, 0, count, AT_REST, 2) &&
        hold(invariants, 0, count, ROUND_TRIP, 1) &&
        (!distributed || hold(invariants, 0, count, SLOPE, 1)))
        return invariants->unchanged = true;
    const bool enough =
        tg_invariants_find(invariants, invariants->with_logarithms) && invariants->count >= count;
    invariants->count = count;
    invariants->lost = !enough;
    return enough;
}
