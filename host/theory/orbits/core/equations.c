/* A gamma law of shape k and mean m is a chain of k links, (m/k) dv/dt = source - v (N. MacDonald,
 * 1978, Time Lags in Biological Models, Springer). In that form the mean may be 0. */
#include "theory/orbits/core/equations.h"

#include "base/error.h"
#include "expr/algebra.h"
#include "expr/switch.h"

#include <math.h>
#include <string.h>

static bool add_links(tg_orbit_equations *equations) {
    const tg_case *model = equations->model;
    tg_arena *arena = &equations->arena;
    int count = 0;
    for (int k = 0; k < equations->terms; k++) {
        const tg_delay *delay = &model->delays[model->terms[k].delay];
        count += delay->kind == TG_GAMMA ? (int)delay->shape.value : 0;
    }
    if (!TG_TAKE(arena, equations->links, count) ||
        !TG_TAKE(arena, equations->stand_ins, equations->terms))
        return false;
    for (int k = 0; k < equations->terms; k++) {
        const tg_delay *delay = &model->delays[model->terms[k].delay];
        equations->stand_ins[k] = -1;
        for (int link = 0; delay->kind == TG_GAMMA && link < delay->shape.value; link++) {
            equations->links[equations->variables - equations->species] =
                (tg_link){link ? equations->variables - 1 : model->terms[k].species, k};
            equations->stand_ins[k] = equations->variables++;
        }
    }
    return true;
}

static bool add_switches(tg_orbit_equations *equations, const tg_expr *expr) {
    if (!(expr->uses & TG_OF_DENSITIES))
        return true;
    for (int n = 0; n < tg_op_arity(expr->op); n++) {
        if (!add_switches(equations, expr->argument[n]))
            return false;
    }
    tg_switch found;
    tg_tape side;
    if (!tg_switch_of(&equations->arena, expr, &found))
        return true;
    if (!tg_tape_create(&side, tg_switch_side(&equations->arena, &found), equations->species,
                        &equations->arena))
        return false;
    TG_APPEND(&equations->switches, side);
    return !equations->switches.failed;
}

static bool add_tapes(tg_orbit_equations *equations) {
    const tg_case *model = equations->model;
    tg_arena *arena = &equations->arena;
    const int n = equations->species, impulses = equations->timetable.impulse_count;
    if (!TG_TAKE(arena, equations->rates, n) || !TG_TAKE(arena, equations->per_head, n) ||
        !TG_TAKE(arena, equations->jumps, impulses * n))
        return false;
    for (int s = 0; s < n; s++) {
        const tg_expr *reaction = model->species[s].reaction,
                      *per_head = tg_expr_per_head(arena, reaction, s);
        if (!tg_tape_create(&equations->rates[s], reaction, n, arena) ||
            (per_head && !tg_tape_create(&equations->per_head[s], per_head, n, arena)) ||
            !add_switches(equations, reaction))
            return false;
    }
    for (int k = 0; k < impulses * n; k++) {
        const tg_expr *set = model->impulses[k / n].set[k % n];
        if (set && !tg_tape_create(&equations->jumps[k], set, n, arena))
            return false;
    }
    return true;
}

int tg_orbit_species_of(const tg_orbit_equations *equations, int variable) {
    return variable < equations->species
               ? variable
               : equations->model->terms[equations->links[variable - equations->species].term]
                     .species;
}

/* All that follows the timetable and the totals. */
static bool complete(tg_orbit_equations *equations) {
    tg_arena *arena = &equations->arena;
    if (!add_links(equations) || !add_tapes(equations))
        return false;
    const size_t variables = (size_t)equations->variables,
                 columns = variables + (size_t)equations->terms;
    if (!TG_TAKE(arena, equations->sizes, variables) ||
        !TG_TAKE(arena, equations->densities, variables) ||
        !TG_TAKE(arena, equations->inputs, 2 * columns) ||
        !TG_TAKE(arena, equations->gradient, columns) ||
        !TG_TAKE(arena, equations->work, 2 * variables * (columns + 1)) ||
        !TG_TAKE(arena, equations->natures, equations->species) ||
        !TG_TAKE(arena, equations->marks, equations->species) ||
        !TG_TAKE(arena, equations->plain_forms, variables) ||
        !TG_TAKE(arena, equations->trial, columns + variables))
        return false;
    const tg_uniform *uniform = equations->totals.all->invariants.uniform;
    equations->levels = uniform->levels;
    for (int v = 0; v < equations->variables; v++)
        equations->sizes[v] = uniform->sizes[tg_orbit_species_of(equations, v)];
    return true;
}

static bool begin(tg_orbit_equations *equations, tg_varied *varied, bool forced,
                  bool without_impulses) {
    const tg_case *model = varied->model;
    *equations = (tg_orbit_equations){.varied = varied,
                                      .model = model,
                                      .forced = forced,
                                      .species = model->species_count,
                                      .variables = model->species_count,
                                      .terms = model->term_count,
                                      .range = 1};
    return tg_timetable_create(&equations->timetable, model, forced, without_impulses);
}

tg_status tg_orbit_equations_create(tg_orbit_equations *equations, tg_varied *varied,
                                    bool without_impulses, tg_error *error) {
    *equations = (tg_orbit_equations){0};
    TG_TRY(tg_timetable_check(varied->model, without_impulses, error));
    if (!begin(equations, varied, true, without_impulses))
        return TG_NO_MEMORY(error);
    TG_TRY(
        tg_orbit_totals_find(&equations->totals, &equations->timetable, &equations->arena, error));
    return complete(equations) ? TG_OK : TG_NO_MEMORY(error);
}

tg_status tg_cycle_equations_create(tg_orbit_equations *equations, tg_varied *varied,
                                    tg_totals *totals, tg_error *error) {
    return begin(equations, varied, false, true) &&
                   tg_orbit_totals_adopt(&equations->totals, totals, &equations->arena) &&
                   complete(equations)
               ? TG_OK
               : TG_NO_MEMORY(error);
}

void tg_orbit_equations_free(tg_orbit_equations *equations) {
    tg_orbit_totals_free(&equations->totals);
    tg_timetable_free(&equations->timetable);
    free(equations->switches.items);
    tg_arena_free(&equations->arena);
    *equations = (tg_orbit_equations){0};
}

/* Others may move the case between calls, so it is always set. */
tg_status tg_orbit_equations_move(tg_orbit_equations *equations, const double values[2],
                                  tg_error *error) {
    const tg_varied *varied = equations->varied;
    if (varied->count == 0)
        return TG_OK;
    TG_TRY(tg_varied_set(equations->varied, values, error));
    if (equations->settled && equations->values[0] == values[0] &&
        (varied->count < 2 || equations->values[1] == values[1]))
        return TG_OK;
    memcpy(equations->values, values, (size_t)varied->count * sizeof *values);
    const bool fits = tg_timetable_update(&equations->timetable);
    equations->settled = fits && tg_orbit_totals_update(&equations->totals, &equations->timetable);
    if ((equations->out_of_memory |= equations->timetable.breaks.failed))
        return TG_NO_MEMORY(error);
    if (!fits)
        return TG_FAIL(error, TG_INVALID,
                       "--vary changes the period of some impulses against the others or against "
                       "time.period, so no one orbit can be followed; write all the periods as "
                       "multiples of one parameter");
    return equations->settled
               ? TG_OK
               : TG_FAIL(error, TG_INVALID,
                         "a total is conserved at the case's own values, but not at %s = %.10g; "
                         "start from a value at which it is not, with --set",
                         varied->controls[equations->axis].name, values[equations->axis]);
}

bool tg_orbit_equations_take(tg_orbit_equations *equations, tg_orbit *orbit) {
    if (tg_orbit_equations_move(equations, orbit->values, NULL) != TG_OK) {
        equations->failure = "the case is not valid just beyond";
        return false;
    }
    if (equations->forced)
        orbit->period = equations->timetable.period;
    orbit->impulses = equations->timetable.falls;
    orbit->lags = 0;
    for (int d = 0; d < equations->model->delay_count; d++) {
        const tg_delay *delay = &equations->model->delays[d];
        orbit->lags += delay->kind == TG_GAMMA ? 0 : delay->length.value;
    }
    return true;
}

double tg_orbit_mass(const tg_orbit_equations *equations, int variable) {
    if (variable < equations->species)
        return 1;
    const tg_case *model = equations->model;
    const tg_delay *law =
        &model->delays[model->terms[equations->links[variable - equations->species].term].delay];
    return law->length.value / law->shape.value;
}
