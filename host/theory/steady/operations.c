#include "theory/steady/operations.h"

#include "base/error.h"
#include "theory/steady/choice.h"
#include "theory/steady/signs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

tg_status tg_steady_create_problem(tg_stability_problem *problem, tg_error *error) {
    const tg_case *model = problem->model;
    problem->state_size = model->species_count;
    problem->jacobian_size = model->species_count * (model->species_count + model->term_count);
    tg_balance *balance = problem->own = malloc(sizeof *balance);
    if (!balance)
        return TG_NO_MEMORY(error);
    TG_TRY(tg_balance_create(balance, model, error));
    balance->totals.from_guess = tg_steady_guess_is_state(balance);
    return TG_OK;
}

void tg_steady_free_problem(tg_stability_problem *problem) {
    if (problem->own)
        tg_balance_free(problem->own);
    free(problem->own);
}

/* Copies those that are isolated, and leaves room for one more. */
static double *list_isolated(const tg_steady_states *all, size_t n, tg_arena *arena,
                             tg_states *found) {
    double *states = tg_arena_take(arena, ((size_t)all->count + 1) * n, sizeof *states);
    *found = (tg_states){.states = states, .chosen = -1, .doubt = all->doubt};
    for (size_t k = 0; k < (size_t)all->count && states; k++) {
        if (all->isolated[k])
            memcpy(states + (size_t)found->count++ * n, all->states + k * n, n * sizeof *states);
    }
    return states;
}

/* A guess may lead to a state that the search does not cover, such as a negative one. That joins
 * the list at its end. */
tg_status tg_steady_choose_state(tg_stability_problem *problem, int wanted, tg_arena *arena,
                                 tg_states *found, double *state, tg_error *error) {
    tg_balance *balance = problem->own;
    const size_t n = (size_t)problem->state_size;
    tg_steady_states all;
    if (!tg_totals_find(&balance->totals, false))
        return TG_NO_MEMORY(error);
    TG_TRY(tg_steady_find(balance, false, arena, &all, error));
    double *states = list_isolated(&all, n, arena, found);
    if (!states)
        return TG_NO_MEMORY(error);
    const tg_status status = tg_steady_choose(balance, &all, state, wanted < 0 ? error : NULL);
    for (int k = 0; k < found->count && status == TG_OK; k++)
        found->chosen = tg_steady_same(balance, states + (size_t)k * n, state) ? k : found->chosen;
    if (status == TG_OK && found->chosen < 0 && tg_balance_is_isolated(balance, state, true))
        memcpy(states + (size_t)(found->chosen = found->count++) * n, state, n * sizeof *state);
    if (wanted < 0)
        return status != TG_OK || tg_steady_pin(balance, state) ? status : TG_NO_MEMORY(error);
    found->chosen = wanted;
    if (wanted < found->count)
        memcpy(state, states + (size_t)wanted * n, n * sizeof *state);
    return TG_OK;
}

tg_status tg_steady_list_states(tg_stability_problem *problem, tg_arena *arena, tg_states *found,
                                tg_error *error) {
    tg_balance *balance = problem->own;
    tg_steady_states all = {.doubt = "the totals are not conserved there"};
    if (tg_totals_update(&balance->totals))
        TG_TRY(tg_steady_find(balance, false, arena, &all, error));
    return list_isolated(&all, (size_t)problem->state_size, arena, found) ? TG_OK
                                                                          : TG_NO_MEMORY(error);
}

bool tg_totals_describe(const tg_totals *all, const int *places, int count, const tg_case *model,
                        const double *state, tg_arena *arena, tg_conservation *totals) {
    const size_t parts = 2 * (size_t)model->species_count;
    tg_conserved *each = tg_arena_take(arena, (size_t)count, sizeof *each);
    double *weights = tg_arena_take(arena, (size_t)count * parts, sizeof *weights);
    if (!each || !weights)
        return false;
    *totals = (tg_conservation){.count = count, .each = each, .from_guess = all->from_guess};
    for (size_t k = 0; k < (size_t)count; k++) {
        const size_t place = places ? (size_t)places[k] : k;
        const tg_total *total = &all->each[place];
        memcpy(weights + k * parts, all->invariants.weights + place * parts,
               parts * sizeof *weights);
        double held = total->in_transit ? total->value : NAN, gross = total->gross;
        for (size_t part = 0; part < parts; part++) {
            const double term =
                tg_weighted_part(weights + k * parts, (int)part, state, model->species_count);
            held -= term;
            gross += fabs(term);
        }
        each[k] = (tg_conserved){weights + k * parts,
                                 fabs(total->value) > 1e-13 * gross ? total->value : 0,
                                 fabs(held) <= 1e-13 * gross ? 0 : held, total->uneven};
        for (int s = 0; s < model->species_count; s++)
            totals->arbitrary |= each[k].weights[s] != 0 && !totals->from_guess &&
                                 tg_uniform_starts_from_steady(model, s);
    }
    return true;
}

bool tg_steady_describe_totals(tg_stability_problem *problem, const double *state, tg_arena *arena,
                               tg_conservation *totals) {
    tg_balance *balance = problem->own;
    const int count = tg_totals_update(&balance->totals) ? balance->totals.count : 0;
    if (!tg_totals_describe(&balance->totals, NULL, count, problem->model, state, arena, totals))
        return false;
    totals->fix_state = tg_balance_is_isolated(balance, state, true);
    totals->loses_terms = tg_uniform_loses_terms(&balance->uniform, state);
    return true;
}

bool tg_steady_correct(tg_stability_problem *problem, double *state) {
    return tg_balance_solve(problem->own, state);
}

bool tg_steady_is_isolated(tg_stability_problem *problem, const double *state, bool same_totals) {
    return tg_balance_is_isolated(problem->own, state, same_totals);
}

int tg_steady_orientation(tg_stability_problem *problem, const double *state) {
    return tg_balance_orientation(problem->own, state);
}

void tg_steady_keep_absent(tg_stability_problem *problem, const double *state, bool *gone) {
    tg_uniform_keep_absent(&((tg_balance *)problem->own)->uniform, state, gone);
}

bool tg_steady_keeps_signs(tg_stability_problem *problem) {
    return tg_signs_are_kept(&((tg_balance *)problem->own)->uniform);
}

/* Totals also depend on whatever fixes them. With a history, that includes the delays in which it
 * is in transit, and the domain over which it is averaged. */
bool tg_steady_depends_on(const tg_stability_problem *problem, const tg_varied *varied,
                          int parameter) {
    const tg_case *model = varied->model;
    const tg_totals *totals = &((const tg_balance *)problem->own)->totals;
    bool moves = false, in_transit = false, uneven = false;
    for (int k = 0; k < totals->count && !totals->from_guess; k++) {
        in_transit |= totals->each[k].in_transit;
        uneven |= totals->each[k].uneven;
    }
    for (const tg_species *each = model->species; each < model->species + model->species_count;
         each++) {
        const tg_expr *formulas[] = {each->reaction,
                                     totals->from_guess ? each->steady.expr : each->history,
                                     totals->from_guess ? NULL : each->initial};
        for (int k = 0; k < (totals->count ? 3 : 1); k++)
            moves |= tg_varied_moves(varied, parameter, formulas[k]);
    }
    for (const tg_delay *each = model->delays;
         each < model->delays + model->delay_count && in_transit; each++)
        moves |= tg_varied_moves(varied, parameter, each->length.expr) ||
                 tg_varied_moves(varied, parameter, each->from.expr) ||
                 tg_varied_moves(varied, parameter, each->density.expr);
    for (int axis = 0; axis < model->dimensions && uneven; axis++)
        moves |= tg_varied_moves(varied, parameter, model->axes[axis].length.expr);
    return moves;
}
