#include "theory/steady/uniform.h"

#include "base/error.h"
#include "expr/algebra.h"
#include "expr/corner.h"
#include "model/habitat.h"
#include "model/refusal.h"

#include <math.h>
#include <string.h>

static tg_status check_reactions(const tg_case *model, tg_error *error) {
    for (int s = 0; s < model->species_count; s++) {
        const tg_species *species = &model->species[s];
        const unsigned others =
            species->reaction->uses & ~(TG_USES(TG_PARAMETER) | TG_OF_DENSITIES);
        if (others) {
            return TG_REFUSE(
                model, species->place, error,
                "there is no uniform steady state, since the reaction of '%s' varies in %s",
                species->name, others & TG_USES(TG_TIME) ? "time" : "space");
        }
    }
    return TG_OK;
}

bool tg_uniform_starts_from_steady(const tg_case *model, int species) {
    const tg_species *own = &model->species[species];
    const int steady = model->parameter_count + species;
    return tg_expr_mentions(own->history, TG_PARAMETER, steady) ||
           (own->initial && tg_expr_mentions(own->initial, TG_PARAMETER, steady));
}

/* The mean of a history or an initial state over a sample of the cells, at t = 0 and without noise.
 * A mean that is small beside the values is left as 0, since the sample cannot tell its sign. The
 * domain is not known yet while `steady` is being found for a history. */
static double level_of(const tg_case *model, const tg_expr *start, const double *no_noise) {
    const bool varies = start->uses & TG_IN_SPACE;
    const double cells = !varies ? 1 : model->uses_steady ? 0 : tg_case_cell_count(model);
    double sum = 0, size = 0, count = 0;
    for (int k = 0; k < fmin(cells, 1000); k++) {
        const size_t cell = cells <= 1000 ? (size_t)k : (size_t)(cells * fmod(k * M_SQRT2, 1));
        tg_scope scope =
            varies ? tg_habitat_scope(model, cell) : (tg_scope){.parameters = model->values};
        scope.noise = no_noise;
        if (varies && !tg_habitat_has(model, cell))
            continue;
        const double value = tg_expr_evaluate(start, &scope);
        sum += value;
        size += fabs(value);
        count++;
    }
    return fabs(sum) > 0.1 * size && isfinite(size) ? sum / count : 0;
}

/* A species that starts at 0 takes the size of the largest. */
static void set_levels(tg_uniform *uniform) {
    const tg_case *model = uniform->model;
    double largest = 0;
    for (int s = 0; s < model->species_count; s++) {
        const tg_species *species = &model->species[s];
        double level = 0;
        if (!tg_uniform_starts_from_steady(model, s)) {
            level = level_of(model, species->history, uniform->gross);
            if (level == 0 && species->initial)
                level = level_of(model, species->initial, uniform->gross);
        }
        uniform->levels[s] = level;
        const double size = fabs(level != 0 ? level : species->steady.value);
        uniform->sizes[s] = size > 1e-20 && size < 1e20 ? size : 0;
        largest = fmax(largest, uniform->sizes[s]);
    }
    for (int s = 0; s < model->species_count; s++)
        uniform->sizes[s] = uniform->sizes[s] > 0 ? uniform->sizes[s] : largest > 0 ? largest : 1;
}

tg_status tg_uniform_create(tg_uniform *uniform, const tg_case *model, tg_error *error) {
    *uniform = (tg_uniform){.model = model};
    TG_TRY(check_reactions(model, error));
    const size_t n = (size_t)model->species_count, terms = (size_t)model->term_count;
    const struct {
        double **array;
        size_t size;
    } arrays[] = {{&uniform->rates, n},
                  {&uniform->gross, n},
                  {&uniform->now, n * n},
                  {&uniform->past, n * terms},
                  {&uniform->levels, n},
                  {&uniform->sizes, n},
                  {&uniform->variables, 2 * (n + terms)},
                  {&uniform->gradient, 3 * (n + terms)}};
    for (size_t k = 0; k < TG_COUNT(arrays); k++) {
        *arrays[k].array = tg_arena_take(&uniform->arena, arrays[k].size, sizeof(double));
        if (!*arrays[k].array)
            return TG_NO_MEMORY(error);
    }
    uniform->tapes = tg_arena_take(&uniform->arena, n, sizeof(tg_tape));
    if (!uniform->tapes)
        return TG_NO_MEMORY(error);
    for (size_t s = 0; s < n; s++) {
        if (!tg_tape_create(&uniform->tapes[s], model->species[s].reaction, (int)n,
                            &uniform->arena))
            return TG_NO_MEMORY(error);
        uniform->steps += uniform->tapes[s].count;
    }
    set_levels(uniform);
    return TG_OK;
}

void tg_uniform_free(tg_uniform *uniform) {
    tg_arena_free(&uniform->arena);
}

static void set_variables(tg_uniform *uniform, const double *state) {
    const int n = uniform->model->species_count;
    memcpy(uniform->variables, state, (size_t)n * sizeof *state);
    tg_terms_at_rest(uniform->model, state, uniform->variables + n);
}

/* At a corner, the gradient is the limit as the absent species vanish. It is taken at two traces of
 * them, of other sizes and in other proportions, and exists if those agree. False if not. */
static bool approach_corner(tg_uniform *uniform, int species) {
    const tg_case *model = uniform->model;
    const int n = model->species_count, size = n + model->term_count;
    double *exact = uniform->gradient, *near[] = {exact + size, exact + 2L * size},
           *moved = uniform->variables + size;
    for (int turn = 0; turn < 2; turn++) {
        for (int k = 0; k < size; k++) {
            const double share = 2 + tg_variable_species(model, k);
            moved[k] = uniform->variables[k] != 0 ? uniform->variables[k]
                       : turn                     ? 1e-140 / (share * share)
                                                  : 1e-100 * share * share;
            near[turn][k] = 0;
        }
        tg_tape_evaluate(&uniform->tapes[species], model->values, moved);
        tg_tape_differentiate(&uniform->tapes[species], near[turn]);
    }
    for (int k = 0; k < size; k++) {
        const bool vanishes = fabs(near[1][k]) < 1e-3 * fabs(near[0][k]);
        if (!vanishes && !(fabs(near[1][k] - near[0][k]) <= 1e-8 * fabs(near[1][k])))
            return false;
    }
    for (int k = 0; k < size; k++)
        exact[k] = fabs(near[1][k]) < 1e-3 * fabs(near[0][k]) ? 0 : near[1][k];
    return true;
}

static double sum_of(const double *numbers, size_t count) {
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += numbers[k];
    return sum;
}

bool tg_uniform_linearise(tg_uniform *uniform, const double *state) {
    const tg_case *model = uniform->model;
    const size_t n = (size_t)model->species_count, terms = (size_t)model->term_count;
    bool smooth = true;
    set_variables(uniform, state);
    for (size_t s = 0; s < n; s++) {
        tg_tape *tape = &uniform->tapes[s];
        memset(uniform->gradient, 0, (n + terms) * sizeof(double));
        uniform->rates[s] = tg_tape_evaluate(tape, model->values, uniform->variables);
        uniform->gross[s] = tg_tape_differentiate(tape, uniform->gradient);
        if (tape->cornered &&
            !(tg_corner_is_harmless(tape) && isfinite(sum_of(uniform->gradient, n + terms))))
            smooth &= approach_corner(uniform, (int)s);
        smooth &= isfinite(uniform->rates[s] + sum_of(uniform->gradient, n + terms)) != 0;
        memcpy(uniform->now + s * n, uniform->gradient, n * sizeof(double));
        memcpy(uniform->past + s * terms, uniform->gradient + n, terms * sizeof(double));
    }
    return smooth;
}

double tg_uniform_slope(const tg_uniform *uniform, int reaction, int by) {
    const tg_case *model = uniform->model;
    double slope = uniform->now[reaction * model->species_count + by];
    for (int k = 0; k < model->term_count; k++)
        slope +=
            model->terms[k].species == by ? uniform->past[reaction * model->term_count + k] : 0;
    return slope;
}

bool tg_uniform_loses_terms(tg_uniform *uniform, const double *state) {
    set_variables(uniform, state);
    for (tg_tape *tape = uniform->tapes; tape < uniform->tapes + uniform->model->species_count;
         tape++) {
        tg_tape_evaluate(tape, uniform->model->values, uniform->variables);
        const double gross = tg_tape_differentiate(tape, uniform->gradient);
        if (isfinite(gross) && tg_tape_least_term(tape) < 1e-11 * gross)
            return true;
    }
    return false;
}

bool tg_uniform_is_passage(tg_uniform *uniform, int species) {
    const tg_case *model = uniform->model;
    const int n = model->species_count;
    for (int s = 0; s < n; s++)
        uniform->variables[s] = uniform->sizes[s] * (0.6 + 0.3 * fmod(s * M_SQRT2 + M_1_PI, 1));
    tg_terms_at_rest(model, uniform->variables, uniform->variables + n);
    const double rate =
        tg_tape_evaluate(&uniform->tapes[species], model->values, uniform->variables);
    return fabs(rate) <=
           DBL_EPSILON * tg_tape_differentiate(&uniform->tapes[species], uniform->gradient);
}

/* The density at which a species would lose what it gains while absent; 0 if there is none. */
static double balancing_density(tg_uniform *uniform, const double *state, int species) {
    const tg_case *model = uniform->model;
    const int n = model->species_count;
    set_variables(uniform, state);
    for (int k = 0; k < n + model->term_count; k++) {
        uniform->variables[k] *= tg_variable_species(model, k) != species;
        uniform->gradient[k] = 0;
    }
    const double gain =
        tg_tape_evaluate(&uniform->tapes[species], model->values, uniform->variables);
    tg_tape_differentiate(&uniform->tapes[species], uniform->gradient);
    double loss = 0;
    for (int k = 0; k < n + model->term_count; k++)
        loss += tg_variable_species(model, k) == species ? fabs(uniform->gradient[k]) : 0;
    return isfinite(gain / loss) ? fabs(gain / loss) : 0;
}

/* The species that start empty are sized in the order in which they would fill. Others are only
 * raised, if they start far below what flows into them. */
void tg_uniform_balance_sizes(tg_uniform *uniform, double *sizes) {
    const int n = uniform->model->species_count;
    for (int s = 0; s < n; s++)
        sizes[s] = uniform->levels[s] != 0 ? uniform->sizes[s] : 0;
    for (bool filled = true; filled;) {
        filled = false;
        for (int s = 0; s < n; s++) {
            const double balanced = balancing_density(uniform, sizes, s);
            filled |= sizes[s] == 0 && balanced > 0;
            sizes[s] =
                sizes[s] == 0 ? fmin(balanced, uniform->sizes[s]) : fmax(sizes[s], 1e-2 * balanced);
        }
    }
    for (int s = 0; s < n; s++)
        sizes[s] = sizes[s] > 0 ? sizes[s] : uniform->sizes[s];
}

void tg_uniform_keep_absent(tg_uniform *uniform, const double *state, bool *gone) {
    const tg_case *model = uniform->model;
    const int n = model->species_count;
    for (int s = 0; s < n; s++)
        gone[s] = gone[s] && (state[s] == 0 || !tg_uniform_is_passage(uniform, s));
    for (bool changed = true; changed;) {
        /* The other species are moved off the steady state, and unequally, since at that state a
         * reaction might vanish by chance. */
        for (int s = 0; s < n; s++)
            uniform->variables[s] = gone[s] ? 0
                                            : (state[s] != 0 ? state[s] : uniform->sizes[s]) *
                                                  (1.1 + 0.1 * fmod(s * M_SQRT2, 1));
        tg_terms_at_rest(model, uniform->variables, uniform->variables + n);
        changed = false;
        for (int s = 0; s < n; s++) {
            /* A rate that is undefined there, as u*log(u) is, cannot carry a species across. */
            if (gone[s] &&
                fabs(tg_tape_evaluate(&uniform->tapes[s], model->values, uniform->variables)) > 0) {
                gone[s] = false;
                changed = true;
            }
        }
    }
}

const tg_expr *tg_uniform_at_rest(const tg_case *model, const tg_expr *expr, tg_arena *arena) {
    if (!expr || !(expr->uses & TG_USES(TG_DELAYED)))
        return expr;
    if (expr->op == TG_DELAYED)
        return tg_expr_leaf(arena, TG_DENSITY, model->terms[expr->index].species);
    const tg_expr *arguments[3] = {NULL, NULL, NULL};
    for (int n = 0; n < tg_op_arity(expr->op); n++)
        arguments[n] = tg_uniform_at_rest(model, expr->argument[n], arena);
    return tg_expr_rebuild(arena, expr, arguments);
}
