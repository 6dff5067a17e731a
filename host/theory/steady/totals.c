/* An invariant's weighted sum changes at the rate G (invariants.c), and what is in transit at the
 * rate -G. Let a past be followed by a constant reference state, in which nothing counts as being
 * in transit. What the past held in transit is then the integral of G until the longest delay has
 * forgotten it. That one rule serves for the history and for a steady state.
 *
 * G is zero at rest, so only its terms that hold a delay matter, less their value at the reference.
 * The reference is the empty state wherever they are defined there. */
#include "theory/steady/totals.h"

#include "base/hash.h"
#include "expr/algebra.h"
#include "expr/evaluate.h"
#include "theory/steady/transit.h"

#include <math.h>

#define OF(op, a, b) tg_expr_combine(arena, op, a, b, NULL)
#define NUMBER(value) tg_expr_number(arena, value)

bool tg_totals_create(tg_totals *totals, tg_uniform *uniform) {
    const size_t n = (size_t)uniform->model->species_count;
    *totals = (tg_totals){.each = tg_arena_take(&uniform->arena, 2 * n, sizeof(tg_total)),
                          .means = tg_arena_take(&uniform->arena, 2 * n, sizeof(double))};
    return totals->each && totals->means && tg_invariants_create(&totals->invariants, uniform);
}

void tg_totals_free(tg_totals *totals) {
    tg_arena_free(&totals->formulas);
}

/* The terms of a sum that hold a delay. */
static const tg_expr *delayed_part(tg_arena *arena, const tg_expr *expr) {
    if (!(expr->uses & TG_USES(TG_DELAYED)))
        return &tg_zero;
    const tg_expr *a = expr->argument[0], *b = expr->argument[1];
    if (expr->op == TG_ADD || expr->op == TG_SUBTRACT)
        return OF(expr->op, delayed_part(arena, a), delayed_part(arena, b));
    if (expr->op == TG_NEGATE ||
        ((expr->op == TG_MULTIPLY || expr->op == TG_DIVIDE) && !(b->uses & TG_OF_DENSITIES)))
        return OF(expr->op, delayed_part(arena, a), b);
    if (expr->op == TG_MULTIPLY && !(a->uses & TG_OF_DENSITIES))
        return OF(TG_MULTIPLY, a, delayed_part(arena, b));
    return expr;
}

/* The exchange while the delays of `shortest` or more still read a steady state. */
static const tg_expr *leaving(tg_arena *arena, const tg_transit *transit, const tg_expr *expr,
                              double shortest) {
    if (!(expr->uses & TG_OF_DENSITIES))
        return expr;
    if (expr->op == TG_DENSITY)
        return NUMBER(transit->reference[expr->index]);
    if (expr->op == TG_DELAYED) {
        const int species = transit->invariants->uniform->model->terms[expr->index].species;
        return transit->invariants->lags[expr->index] >= shortest
                   ? tg_expr_leaf(arena, TG_DENSITY, species)
                   : NUMBER(transit->reference[species]);
    }
    const tg_expr *arguments[3] = {NULL, NULL, NULL};
    for (int n = 0; n < tg_op_arity(expr->op); n++)
        arguments[n] = leaving(arena, transit, expr->argument[n], shortest);
    return tg_expr_rebuild(arena, expr, arguments);
}

/* The exchange with the present densities and the delayed terms at shares of their sizes. */
static double exchange_at(const tg_transit *transit, double now, double past) {
    const tg_uniform *uniform = transit->invariants->uniform;
    const tg_case *model = uniform->model;
    double *delayed = uniform->variables + model->species_count;
    for (int s = 0; s < model->species_count; s++)
        uniform->variables[s] = now * uniform->sizes[s];
    for (int k = 0; k < model->term_count; k++)
        delayed[k] = past * uniform->sizes[model->terms[k].species];
    return tg_expr_evaluate(transit->exchange, &(tg_scope){.parameters = model->values,
                                                           .densities = uniform->variables,
                                                           .delayed = delayed});
}

/* Sets `exchange`, which is zero at the reference, and `reference`. */
static bool set_exchange(tg_arena *arena, tg_transit *transit) {
    const tg_uniform *uniform = transit->invariants->uniform;
    const int n = uniform->model->species_count;
    for (int part = 0; part < 2 * n; part++) {
        if (transit->weights[part] != 0)
            transit->exchange = OF(TG_ADD, transit->exchange,
                                   OF(TG_MULTIPLY, NUMBER(transit->weights[part]),
                                      delayed_part(arena, transit->invariants->rates[part])));
    }
    if (!transit->exchange)
        return false;
    const double share = isfinite(exchange_at(transit, 0, 0) + exchange_at(transit, 0, 1)) ? 0 : 1;
    for (int s = 0; s < n; s++)
        transit->reference[s] = share * uniform->sizes[s];
    transit->exchange =
        OF(TG_SUBTRACT, transit->exchange, NUMBER(exchange_at(transit, share, share)));
    return transit->exchange != NULL;
}

/* What a steady state holds in transit. `offset` gets the value of that for a state that is all but
 * empty, which is not 0 if the reference is not. */
static const tg_expr *held_in_transit(tg_arena *arena, const tg_transit *transit, double *offset) {
    const tg_invariants *invariants = transit->invariants;
    const tg_uniform *uniform = invariants->uniform;
    const tg_expr *held = &tg_zero;
    for (int step = 1; step < invariants->step_count; step++)
        held = OF(TG_ADD, held,
                  OF(TG_MULTIPLY, NUMBER(invariants->steps[step] - invariants->steps[step - 1]),
                     leaving(arena, transit, transit->exchange, invariants->steps[step])));
    for (int s = 0; s < uniform->model->species_count; s++)
        uniform->variables[s] = 1e-20 * transit->reference[s];
    *offset = held ? tg_expr_evaluate(held, &(tg_scope){.parameters = uniform->model->values,
                                                        .densities = uniform->variables})
                   : 0;
    *offset = isfinite(*offset) && transit->reference[0] != 0 ? *offset : 0;
    return held;
}

/* False if memory runs out. */
static bool compute(tg_totals *totals, int which) {
    tg_invariants *invariants = &totals->invariants;
    const int n = invariants->uniform->model->species_count;
    tg_arena *arena = &totals->formulas;
    tg_transit transit = {.invariants = invariants,
                          .weights = tg_invariants_weights(invariants, which),
                          .exchange = &tg_zero,
                          .reference = tg_arena_take(arena, (size_t)n, sizeof(double))};
    tg_total *total = &totals->each[which];
    /* Once something is in transit, it does no harm to go on counting it. Linearity only saves work
     * in space. */
    const bool known = total->in_transit && !total->uneven && invariants->unchanged;
    *total = (tg_total){
        .in_transit = known || tg_invariants_have_transit(invariants, which, &transit.linear)};
    if (!transit.reference || (total->in_transit && !set_exchange(arena, &transit)))
        return false;
    double offset;
    total->formula = held_in_transit(arena, &transit, &offset);
    total->formula = OF(TG_SUBTRACT, total->formula, NUMBER(offset));
    for (int part = 0; part < 2 * n; part++) {
        if (transit.weights[part] == 0)
            continue;
        const tg_expr *density = tg_expr_leaf(arena, TG_DENSITY, part % n);
        total->logarithmic |= part >= n;
        total->formula = OF(TG_ADD, total->formula,
                            OF(TG_MULTIPLY, NUMBER(transit.weights[part]),
                               part < n ? density : OF(TG_LOG, density, NULL)));
    }
    if (!tg_tape_create(&total->tape, total->formula, n, arena))
        return false;
    tg_start_total start = {0};
    const tg_case *model = invariants->uniform->model;
    if (totals->from_guess) {
        for (int s = 0; s < n; s++)
            totals->means[s] = totals->means[n + s] = model->species[s].steady.value;
        start = tg_transit_of_constants(&transit, totals->means);
    } else if (!tg_transit_of_history(&transit, totals->means, &totals->means_key, &start)) {
        return false;
    }
    total->value = start.value - offset;
    total->gross = start.gross + fabs(offset);
    total->uneven = start.uneven;
    /* Diffusion does not keep the mean of a logarithm. */
    totals->valid &= isfinite(total->gross) && !(total->logarithmic && total->uneven);
    return true;
}

static uint64_t digest(const tg_totals *totals) {
    const tg_case *model = totals->invariants.uniform->model;
    return tg_hash(0, model->values, (size_t)model->parameter_count * sizeof(double));
}

static bool compute_all(tg_totals *totals) {
    tg_arena_free(&totals->formulas);
    totals->valid = true;
    for (int which = 0; which < totals->count; which++) {
        if (!compute(totals, which))
            return totals->valid = false;
    }
    return true;
}

bool tg_totals_find(tg_totals *totals, bool with_logarithms) {
    if (!tg_invariants_find(&totals->invariants, with_logarithms))
        return false;
    totals->key = digest(totals);
    totals->count = totals->invariants.count;
    const bool computed = compute_all(totals);
    totals->count = totals->valid ? totals->count : 0;
    return computed;
}

bool tg_totals_update(tg_totals *totals) {
    if (totals->count == 0)
        return true;
    if (digest(totals) != totals->key) {
        totals->key = digest(totals);
        totals->valid =
            tg_invariants_update(&totals->invariants) && compute_all(totals) && totals->valid;
    }
    return totals->valid;
}
