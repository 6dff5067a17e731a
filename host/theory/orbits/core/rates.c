#include "theory/orbits/core/rates.h"

#include <math.h>
#include <string.h>

/* As a share of a species' size: where the derivatives by one that is absent are taken, if they are
 * one-sided. */
#define TRACE 1e-60

static int source_of(const tg_orbit_equations *equations, int input) {
    return input < equations->species ? input
                                      : equations->model->terms[input - equations->species].species;
}

/* From `densities`. */
static void set_inputs(tg_orbit_equations *equations, const tg_orbit_point *at) {
    memcpy(equations->inputs, equations->densities, (size_t)equations->species * sizeof(double));
    for (int k = 0; k < equations->terms; k++) {
        const int link = equations->stand_ins[k];
        equations->inputs[equations->species + k] =
            link < 0 ? at->delayed[k] : equations->densities[link];
    }
}

static void load(tg_orbit_equations *equations, const tg_orbit_point *at) {
    for (int v = 0; v < equations->variables; v++)
        equations->densities[v] = tg_form_density(at->forms[v], at->y[v]);
    set_inputs(equations, at);
}

static double evaluate(tg_orbit_equations *equations, tg_tape *tape, double time) {
    tape->time = time;
    return tg_tape_evaluate(tape, equations->model->values, equations->inputs);
}

/* The derivatives of the tape that was last evaluated, by the variables' densities and then by the
 * terms. One that is unbounded at zero, as a square root's is, is NaN. */
static void differentiate(tg_orbit_equations *equations, const tg_orbit_point *at, tg_tape *tape,
                          double *now, double *past) {
    const int n = equations->species, count = n + equations->terms;
    double *gradient = memset(equations->gradient, 0, (size_t)count * sizeof(double));
    const bool cornered = tape->cornered;
    if (cornered) {
        double *moved = equations->inputs + count;
        for (int k = 0; k < count; k++) {
            const int s = source_of(equations, k);
            moved[k] =
                at->forms[s] == TG_AS_ABSENT ? TRACE * equations->sizes[s] : equations->inputs[k];
        }
        tg_tape_evaluate(tape, equations->model->values, moved);
    }
    tg_tape_differentiate(tape, gradient);
    for (int k = 0; k < count && cornered; k++) {
        const int s = source_of(equations, k);
        if (at->forms[s] == TG_AS_ABSENT && fabs(gradient[k]) > 1e25)
            gradient[k] = NAN;
    }
    memcpy(now, gradient, (size_t)n * sizeof *now);
    memset(now + n, 0, (size_t)(equations->variables - n) * sizeof *now);
    for (int k = 0; k < equations->terms; k++) {
        const int link = equations->stand_ins[k];
        past[k] = link < 0 ? gradient[n + k] : 0;
        if (link >= 0)
            now[link] = gradient[n + k];
    }
}

/* Turns a row's derivatives by densities into those by `y`, and divides it. */
static void convert_row(const tg_orbit_equations *equations, const tg_orbit_point *at, int variable,
                        const double *densities, double divisor) {
    double *now = at->now + (long)variable * equations->variables,
           *past = at->past + (long)variable * equations->terms;
    for (int v = 0; v < equations->variables; v++)
        now[v] = (at->forms[v] == TG_AS_LOGARITHM ? now[v] * densities[v] : now[v]) / divisor;
    for (int k = 0; k < equations->terms; k++)
        past[k] /= divisor;
}

/* The rate per head needs no division, so it holds where the density underflows. */
static void species_rate(tg_orbit_equations *equations, const tg_orbit_point *at, int s) {
    const bool logarithm = at->forms[s] == TG_AS_LOGARITHM,
               per_head = logarithm && equations->per_head[s].count;
    tg_tape *tape = per_head ? &equations->per_head[s] : &equations->rates[s];
    const double divisor = logarithm && !per_head ? equations->densities[s] : 1;
    at->result[s] = evaluate(equations, tape, at->time) / divisor;
    if (!at->now)
        return;
    double *now = at->now + (long)s * equations->variables;
    differentiate(equations, at, tape, now, at->past + (long)s * equations->terms);
    convert_row(equations, at, s, equations->densities, divisor);
    now[s] -= logarithm && !per_head ? at->result[s] : 0;
}

static void link_rate(const tg_orbit_equations *equations, const tg_orbit_point *at, int v) {
    const int source = equations->links[v - equations->species].source;
    const bool logarithm = at->forms[v] == TG_AS_LOGARITHM;
    const double gap = at->y[source] - at->y[v];
    at->result[v] = logarithm ? expm1(gap) : gap;
    if (!at->now)
        return;
    double *now = at->now + (long)v * equations->variables;
    memset(now, 0, (size_t)equations->variables * sizeof *now);
    memset(at->past + (long)v * equations->terms, 0, (size_t)equations->terms * sizeof *now);
    now[source] = logarithm ? exp(gap) : 1;
    now[v] = -now[source];
}

void tg_orbit_rates(tg_orbit_equations *equations, const tg_orbit_point *at) {
    load(equations, at);
    for (int s = 0; s < equations->species; s++)
        species_rate(equations, at, s);
    for (int v = equations->species; v < equations->variables; v++)
        link_rate(equations, at, v);
}

/* Applies one impulse to `densities`. With the chain rule, it also carries the point's rows, which
 * hold derivatives of the present densities by those before any impulse. */
static void apply_impulse(tg_orbit_equations *equations, const tg_break *fall,
                          const tg_orbit_point *at) {
    const size_t variables = (size_t)equations->variables, terms = (size_t)equations->terms,
                 columns = variables + terms;
    tg_tape *jumps = equations->jumps + (long)fall->impulse * equations->species;
    double *own = equations->work + variables, *rows = own + columns;
    set_inputs(equations, at);
    for (size_t s = 0; s < (size_t)equations->species; s++) {
        if (!jumps[s].count)
            continue;
        equations->densities[s] = evaluate(equations, &jumps[s], fall->time);
        if (!at->now)
            continue;
        differentiate(equations, at, &jumps[s], own, own + variables);
        for (size_t c = 0; c < columns; c++) {
            double sum = c < variables ? 0 : own[c];
            for (size_t v = 0; v < variables; v++)
                sum += own[v] * (c < variables ? at->now[v * variables + c]
                                               : at->past[v * terms + c - variables]);
            rows[s * columns + c] = sum;
        }
    }
    for (size_t s = 0; s < (size_t)equations->species && at->now; s++) {
        if (!jumps[s].count)
            continue;
        memcpy(at->now + s * variables, rows + s * columns, variables * sizeof *rows);
        memcpy(at->past + s * terms, rows + s * columns + variables, terms * sizeof *rows);
    }
}

static bool falls_at(const tg_break *each, double phase) {
    return fabs(tg_phase_gap(each->phase, phase)) <= 2 * TG_SAME_PHASE;
}

static bool is_set_at(const tg_orbit_equations *equations, int species, double phase) {
    const tg_timetable *timetable = &equations->timetable;
    for (int k = 1; k <= timetable->falls; k++) {
        const tg_break *fall = &timetable->breaks.items[k];
        if (falls_at(fall, phase) &&
            equations->jumps[fall->impulse * equations->species + species].count)
            return true;
    }
    return false;
}

void tg_orbit_jump(tg_orbit_equations *equations, double phase, const tg_orbit_point *at) {
    const tg_timetable *timetable = &equations->timetable;
    const size_t variables = (size_t)equations->variables;
    memcpy(at->result, at->y, variables * sizeof(double));
    if (at->now) {
        memset(at->past, 0, variables * (size_t)equations->terms * sizeof(double));
        for (size_t k = 0; k < variables * variables; k++)
            at->now[k] = k % (variables + 1) == 0;
    }
    double *before = NULL;
    for (int k = 1; k <= timetable->falls; k++) {
        if (!falls_at(&timetable->breaks.items[k], phase))
            continue;
        if (!before) {
            load(equations, at);
            before = memcpy(equations->work, equations->densities, variables * sizeof *before);
        }
        apply_impulse(equations, &timetable->breaks.items[k], at);
    }
    for (int s = 0; s < equations->species && before; s++) {
        if (!is_set_at(equations, s, phase))
            continue;
        const bool logarithm = at->forms[s] == TG_AS_LOGARITHM;
        at->result[s] = logarithm ? log(equations->densities[s]) : equations->densities[s];
        if (at->now)
            convert_row(equations, at, s, before, logarithm ? equations->densities[s] : 1);
    }
}

double tg_orbit_side(tg_orbit_equations *equations, size_t which, const tg_orbit_point *at) {
    load(equations, at);
    return evaluate(equations, &equations->switches.items[which], at->time);
}
