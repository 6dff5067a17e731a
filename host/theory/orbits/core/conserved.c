/* The totals of a forced case are sought with time held still. One is kept if the reactions keep it
 * at all other times too, and if no impulse changes its weighted sum. */
#include "theory/orbits/core/conserved.h"

#include "base/error.h"
#include "expr/algebra.h"
#include "expr/evaluate.h"

#include <math.h>
#include <string.h>

enum { SAMPLES = 24 };

/* The copy shares all but the species with the case. */
static void refresh(tg_orbit_totals *totals) {
    tg_species *species = totals->frozen->species;
    *totals->frozen = *totals->model;
    totals->frozen->species = species;
}

static bool freeze(tg_orbit_totals *totals, double time, tg_arena *arena) {
    const tg_case *model = totals->model;
    totals->frozen = tg_arena_take(arena, 1, sizeof(tg_case));
    tg_species *species = tg_arena_take(arena, (size_t)model->species_count, sizeof *species);
    const tg_expr *instant = tg_expr_number(arena, time);
    if (!totals->frozen || !species || !instant)
        return false;
    totals->frozen->species = species;
    refresh(totals);
    for (int s = 0; s < model->species_count; s++) {
        species[s] = model->species[s];
        species[s].reaction = tg_expr_replace(arena, species[s].reaction, TG_TIME, 0, instant);
        if (!species[s].reaction)
            return false;
    }
    return true;
}

/* Whether the weighted sum's rate is the frozen one's, and no impulse changes the sum. */
static bool holds_at(const tg_orbit_totals *totals, const tg_timetable *timetable,
                     const double *weights, const tg_scope *scope) {
    const tg_case *model = totals->model;
    for (int impulse = -1; impulse < timetable->impulse_count; impulse++) {
        double change = 0, gross = 0;
        for (int s = 0; s < model->species_count; s++) {
            const tg_expr *formula =
                impulse < 0 ? model->species[s].reaction : model->impulses[impulse].set[s];
            if (!formula || weights[s] == 0)
                continue;
            const double value = tg_expr_evaluate(formula, scope),
                         still = impulse < 0
                                     ? tg_expr_evaluate(totals->frozen->species[s].reaction, scope)
                                     : scope->densities[s];
            change += weights[s] * (value - still);
            gross += fabs(weights[s]) * (fabs(value) + fabs(still));
        }
        if (fabs(change) > 1e-11 * gross)
            return false;
    }
    return true;
}

static bool is_kept(const tg_orbit_totals *totals, const tg_timetable *timetable, int which) {
    const tg_uniform *uniform = &totals->balance->uniform;
    const tg_case *model = totals->model;
    const int n = model->species_count;
    for (int k = 0; k < SAMPLES; k++) {
        for (int v = 0; v < n + model->term_count; v++)
            uniform->variables[v] = uniform->sizes[tg_variable_species(model, v)] *
                                    exp(4 * fmod((k + 1) * sqrt(v + 2.1), 1) - 2);
        const tg_scope scope = {.parameters = model->values,
                                .time = timetable->period * (k + M_1_PI) / SAMPLES,
                                .densities = uniform->variables,
                                .delayed = uniform->variables + n};
        if (!holds_at(totals, timetable, tg_invariants_weights(&totals->all->invariants, which),
                      &scope))
            return false;
    }
    return true;
}

tg_status tg_orbit_totals_find(tg_orbit_totals *totals, const tg_timetable *timetable,
                               tg_arena *arena, tg_error *error) {
    *totals = (tg_orbit_totals){.model = timetable->model};
    if (!freeze(totals, M_1_PI * timetable->period, arena) ||
        !(totals->balance = tg_arena_take(arena, 1, sizeof(tg_balance))))
        return TG_NO_MEMORY(error);
    TG_TRY(tg_balance_create(totals->balance, totals->frozen, error));
    if (!tg_totals_find(&totals->balance->totals, false) ||
        !tg_orbit_totals_adopt(totals, &totals->balance->totals, arena))
        return TG_NO_MEMORY(error);
    totals->count = 0;
    for (int which = 0; which < totals->all->count; which++) {
        if (is_kept(totals, timetable, which))
            totals->kept[totals->count++] = which;
    }
    return TG_OK;
}

bool tg_orbit_totals_adopt(tg_orbit_totals *totals, tg_totals *all, tg_arena *arena) {
    totals->all = all;
    totals->kept = tg_arena_take(arena, (size_t)all->count, sizeof(int));
    for (totals->count = 0; totals->kept && totals->count < all->count; totals->count++)
        totals->kept[totals->count] = totals->count;
    return totals->kept != NULL;
}

void tg_orbit_totals_free(tg_orbit_totals *totals) {
    if (totals->balance)
        tg_balance_free(totals->balance);
    *totals = (tg_orbit_totals){0};
}

bool tg_orbit_totals_update(tg_orbit_totals *totals, const tg_timetable *timetable) {
    if (totals->count == 0)
        return true;
    if (totals->frozen)
        refresh(totals);
    bool kept = tg_totals_update(totals->all);
    for (int k = 0; k < totals->count && totals->frozen; k++)
        kept = kept && is_kept(totals, timetable, totals->kept[k]);
    return kept;
}

tg_total *tg_orbit_total(const tg_orbit_totals *totals, int which) {
    return &totals->all->each[totals->kept[which]];
}

const double *tg_orbit_total_weights(const tg_orbit_totals *totals, int which) {
    return tg_invariants_weights(&totals->all->invariants, totals->kept[which]);
}

/* Gaussian elimination removes the diffusing species from as many totals as it can. */
int tg_orbit_totals_in_cells(const tg_orbit_totals *totals, int species, const double *diffusion,
                             tg_arena *arena) {
    const size_t parts = 2 * (size_t)species;
    double *rows = tg_arena_take(arena, (size_t)totals->count * parts, sizeof *rows);
    int still = 0;
    for (int k = 0; rows && k < totals->count; k++) {
        for (size_t p = 0; p < parts; p++)
            rows[(size_t)k * parts + p] =
                diffusion[p % (size_t)species] > 0 ? tg_orbit_total_weights(totals, k)[p] : 0;
    }
    for (int k = 0; rows && k < totals->count; k++) {
        const double *row = rows + (size_t)k * parts;
        size_t pivot = 0;
        while (pivot < parts && row[pivot] == 0)
            pivot++;
        still += pivot == parts;
        for (int later = k + 1; later < totals->count && pivot < parts; later++) {
            double *other = rows + (size_t)later * parts;
            const double factor = other[pivot] / row[pivot];
            for (size_t p = pivot; p < parts; p++) {
                const double left = other[p] - factor * row[p];
                other[p] = fabs(left) > 1e-10 * fabs(other[p]) ? left : 0;
            }
        }
    }
    return rows ? still : -1;
}
