#include "theory/steady/choice.h"

#include "base/error.h"
#include "model/refusal.h"
#include "theory/steady/starts.h"

#include <stdlib.h>
#include <string.h>

static int count_guesses(const tg_case *model, tg_place *first) {
    int count = 0;
    *first = model->species[0].place;
    for (int s = model->species_count - 1; s >= 0; s--) {
        count += model->species[s].steady.expr != NULL;
        *first = model->species[s].steady.expr ? model->species[s].steady.place : *first;
    }
    return count;
}

bool tg_steady_guess_is_state(tg_balance *balance) {
    const tg_case *model = balance->uniform.model;
    double *state = balance->spare + model->species_count;
    tg_place place;
    for (int s = 0; s < model->species_count; s++)
        state[s] = model->species[s].steady.value;
    bool near =
        count_guesses(model, &place) == model->species_count && tg_balance_solve(balance, state);
    for (int s = 0; s < model->species_count; s++)
        near &= fabs(state[s] - model->species[s].steady.value) <= 1e-4 * fabs(state[s]);
    return near;
}

static const double *default_state(const tg_uniform *uniform, const tg_steady_states *found) {
    const int n = uniform->model->species_count;
    const double *last = NULL, *nearest = NULL;
    double least = INFINITY;
    bool starts_negative = false;
    for (const double *state = found->states; state < found->states + (long)found->count * n;
         state += n) {
        double distance = 0;
        bool negative = false;
        for (int s = 0; s < n; s++) {
            distance = hypot(distance, (state[s] - uniform->levels[s]) / uniform->sizes[s]);
            negative |= state[s] < 0;
            starts_negative |= uniform->levels[s] < 0;
        }
        last = negative ? last : state;
        nearest = distance <= least ? state : nearest;
        least = fmin(least, distance);
    }
    return starts_negative || !last ? nearest : last;
}

static tg_status choose_among(tg_balance *balance, const tg_steady_states *found, double *state,
                              tg_error *error) {
    const tg_case *model = balance->uniform.model;
    tg_place place;
    const int guesses = count_guesses(model, &place);
    const double *usual = default_state(&balance->uniform, found);
    if (!guesses && !usual)
        return TG_REFUSE(
            model, place, error, "%s",
            found->doubt ? "no uniform steady state was found; if there is one, give a "
                           "guess at it in the section 'steady'"
            : balance->totals.count
                ? "no uniform steady state has the totals with which the history starts"
                : "there is no uniform steady state");
    for (int s = 0; s < model->species_count; s++) {
        const tg_quantity *guess = &model->species[s].steady;
        state[s] = guess->expr ? guess->value : usual ? usual[s] : balance->uniform.sizes[s];
    }
    if (guesses && !tg_balance_solve(balance, state))
        return TG_REFUSE(model, place, error,
                         "no steady state%s was found from this guess; give a closer one, or none",
                         balance->totals.count ? " with the history's totals" : "");
    return TG_OK;
}

tg_status tg_steady_choose(tg_balance *balance, const tg_steady_states *found, double *state,
                           tg_error *error) {
    const tg_case *model = balance->uniform.model;
    tg_arena arena = {0};
    tg_steady_states richest = {0};
    tg_place place;
    tg_status status = !found && count_guesses(model, &place) < model->species_count
                           ? tg_steady_find(balance, true, &arena, &richest, error)
                           : TG_OK;
    if (status == TG_OK)
        status = choose_among(balance, found ? found : &richest, state, error);
    tg_arena_free(&arena);
    return status;
}

/* The fastest that an absent species would grow from a trace. */
static double invasion_rate(tg_uniform *uniform, const double *state) {
    double fastest = -INFINITY;
    tg_uniform_linearise(uniform, state);
    for (int s = 0; s < uniform->model->species_count; s++)
        fastest = state[s] == 0 ? fmax(fastest, tg_uniform_slope(uniform, s, s)) : fastest;
    return fastest;
}

/* A line can meet the totals twice. A run ends where the absent species decline. */
static bool move_to_totals(tg_balance *balance, double *state, double *trial, tg_sign *signs) {
    const int n = balance->uniform.model->species_count;
    for (int s = 0; s < n; s++)
        signs[s] = state[s] == 0 ? TG_ABSENT : state[s] > 0 ? TG_POSITIVE : TG_NEGATIVE;
    double best = INFINITY;
    for (int k = 0; k < 48 && best >= 0; k++) {
        if (k == 0)
            memcpy(trial, state, (size_t)n * sizeof *state);
        else
            tg_start_scattered(&balance->uniform, signs, k, trial);
        if (!tg_balance_solve_present(balance, trial, true) ||
            !tg_balance_is_isolated(balance, trial, true))
            continue;
        const double rate = invasion_rate(&balance->uniform, trial);
        if (rate < best)
            memcpy(state, trial, (size_t)n * sizeof *state);
        best = fmin(best, rate);
    }
    return best < INFINITY;
}

bool tg_steady_pin(tg_balance *balance, double *state) {
    if (tg_balance_is_isolated(balance, state, true))
        return true;
    const size_t n = (size_t)balance->uniform.model->species_count;
    const int before = balance->totals.count;
    double *trial = calloc(n, sizeof *trial);
    tg_sign *signs = calloc(n, sizeof *signs);
    const bool done =
        trial && signs && tg_invariants_drop_zero_terms(&balance->totals.invariants) &&
        tg_totals_find(&balance->totals, true) &&
        ((balance->totals.count > before && move_to_totals(balance, state, trial, signs)) ||
         tg_totals_find(&balance->totals, false));
    free(trial);
    free(signs);
    return done;
}
