#include "model/values.h"

#include "base/names.h"
#include "expr/evaluate.h"
#include "model/formula.h"
#include "model/habitat.h"
#include "model/law.h"
#include "model/refusal.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Times that are closer than this share of the run's length are blurred by rounding. */
#define RESOLUTION 1e-12

/* How far the computing of one parameter has come. */
typedef struct {
    enum { WAITING, OPEN, DONE } state;
    int dependant;       /* while open, the parameter that waits for this one, or -1 */
    const char *setting; /* a --set on which its value depends, or NULL */
} progress;

typedef struct {
    tg_case *model;
    progress *parameters;
    tg_error *error;
} evaluator;

/* The values that a quantity may have, and the words that say so. */
typedef struct {
    double least, most;
    bool whole;
    const char *rule;
} range;

static const range finite_numbers = {-INFINITY, INFINITY, false, "must be a finite number"};
static const range from_zero = {0, INFINITY, false, "cannot be negative"};
static const range above_zero = {1e-300, INFINITY, false, "must be positive"};
static const range tolerances = {1e-14, 0.1, false, "must lie between 1e-14 and 0.1"};
static const range cell_counts = {1, INT32_MAX, true, "must be a whole number from 1 to 2^31 - 1"};
static const range seeds = {0, UINT32_MAX, true, "must be a whole number from 0 to 2^32 - 1"};

/* A --set on which the formula depends through its parameters, or NULL. */
static const char *setting_behind(const evaluator *e, const tg_expr *expr) {
    if (!expr)
        return NULL;
    if (expr->op == TG_PARAMETER)
        return e->parameters[expr->index].setting;
    const char *setting = NULL;
    for (int i = 0; !setting && i < tg_op_arity(expr->op); i++)
        setting = setting_behind(e, expr->argument[i]);
    return setting;
}

/* "NAME is VALUE, but RULE", naming any setting that brought it about. */
static tg_status refuse(const evaluator *e, const tg_quantity *quantity, const char *name,
                        const char *rule) {
    const char *setting = quantity->place.setting ? NULL : setting_behind(e, quantity->expr);
    char value[32] = "undefined (NaN)";
    if (!isnan(quantity->value))
        tg_format(value, sizeof value, "%.12g", quantity->value);
    return TG_REFUSE(e->model, quantity->place, e->error, "%s is %s%s%s, but %s", name, value,
                     setting ? " with --set " : "", setting ? TG_SHOWN(setting) : "", rule);
}

/* Gives the quantity its value, or `fallback` if it is absent. The format spells its name. */
TG_PRINTF(5, 6)
static tg_status compute(const evaluator *e, tg_quantity *quantity, double fallback, range allowed,
                         const char *format, ...) {
    quantity->value = fallback;
    if (!quantity->expr)
        return TG_OK;
    double value = tg_expr_evaluate(quantity->expr, &(tg_scope){.parameters = e->model->values});
    if (allowed.whole && fabs(value - round(value)) <= 1e-14 * fabs(value))
        value = round(value); /* 0.3/0.1 is meant to be 3 */
    quantity->value = value;
    if (isfinite(value) && value >= allowed.least && value <= allowed.most &&
        (!allowed.whole || value == round(value)))
        return TG_OK;

    char name[2 * TG_MAX_NAME];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    return refuse(e, quantity, name, isfinite(value) ? allowed.rule : finite_numbers.rule);
}

/* ---- Parameters ---- */

/* A parameter in the formula that has no value yet, or -1. */
static int first_missing(const evaluator *e, const tg_expr *expr) {
    if (expr->op == TG_PARAMETER)
        return e->parameters[expr->index].state == DONE ? -1 : expr->index;
    int missing = -1;
    for (int i = 0; missing < 0 && i < tg_op_arity(expr->op); i++)
        missing = first_missing(e, expr->argument[i]);
    return missing;
}

static tg_status refuse_cycle(const evaluator *e, int start) {
    enum { MOST_SHOWN = 8 };
    const tg_parameter *parameters = e->model->parameters;
    tg_place place = parameters[start].quantity.place;
    tg_text cycle = {0};
    int at = start, length = 0;
    do {
        if (length++ < MOST_SHOWN)
            tg_text_printf(&cycle, "%s -> ", parameters[at].name);
        if (parameters[at].quantity.place.setting)
            place = parameters[at].quantity.place;
        at = first_missing(e, parameters[at].quantity.expr);
    } while (at != start);
    tg_case_refuse(e->model, place, e->error, "parameters are defined in a circle: %s%s%s",
                   cycle.failed ? "" : cycle.data, length > MOST_SHOWN ? "... -> " : "",
                   parameters[start].name);
    tg_text_free(&cycle);
    return TG_INVALID;
}

/* Computes a parameter after those that it needs. The search is depth first, and returns along the
 * `dependant` links in place of the call stack, since a chain may be long. */
static tg_status compute_parameter(const evaluator *e, int at) {
    e->parameters[at] = (progress){.state = OPEN, .dependant = -1};
    while (at >= 0) {
        tg_parameter *parameter = &e->model->parameters[at];
        tg_quantity *quantity = &parameter->quantity;
        const int missing = first_missing(e, quantity->expr);
        if (missing >= 0 && e->parameters[missing].state == OPEN)
            return refuse_cycle(e, missing);
        if (missing >= 0) {
            e->parameters[missing] = (progress){.state = OPEN, .dependant = at};
            at = missing;
            continue;
        }
        if (parameter->may_overflow)
            quantity->value =
                tg_expr_evaluate(quantity->expr, &(tg_scope){.parameters = e->model->values});
        else
            TG_TRY(compute(e, quantity, 0, finite_numbers, "the parameter %s", parameter->name));
        e->model->values[at] = quantity->value;
        e->parameters[at].state = DONE;
        e->parameters[at].setting =
            quantity->place.setting ? quantity->place.setting : setting_behind(e, quantity->expr);
        at = e->parameters[at].dependant;
    }
    return TG_OK;
}

static tg_status compute_parameters(const evaluator *e) {
    for (int i = 0; i < e->model->parameter_count; i++)
        if (e->parameters[i].state == WAITING)
            TG_TRY(compute_parameter(e, i));
    return TG_OK;
}

/* ---- The other sections ---- */

/* A history or an initial state that is constant can be checked before any cell exists. */
static tg_status check_start(const evaluator *e, const tg_expr *expr, tg_place place,
                             const char *species, const char *key) {
    if (!expr || expr->uses & ~TG_USES(TG_PARAMETER))
        return TG_OK;
    tg_quantity start = {.expr = expr, .place = place};
    return compute(e, &start, 0, finite_numbers, "species.%s.%s", species, key);
}

static tg_status compute_species(const evaluator *e) {
    for (int i = 0; i < e->model->species_count; i++) {
        tg_species *species = &e->model->species[i];
        const char *name = species->name;
        if (!tg_species_diffusion_varies(e->model, i))
            TG_TRY(compute(e, &species->diffusion, 0, from_zero, "species.%s.diffusion", name));
        TG_TRY(compute(e, &species->steady, 0, finite_numbers, "steady.%s", name));
    }
    return TG_OK;
}

static tg_status compute_starts(const evaluator *e) {
    tg_case *model = e->model;
    if (model->uses_steady)
        TG_TRY(model->services->choose_steady(model, model->values + model->parameter_count,
                                              e->error));
    for (const tg_species *species = model->species;
         species < model->species + model->species_count; species++) {
        TG_TRY(check_start(e, species->history, species->history_place, species->name, "history"));
        TG_TRY(check_start(e, species->initial, species->initial_place, species->name, "initial"));
    }
    return TG_OK;
}

static const range lags = {0, INFINITY, false, "cannot be negative: that would read the future"};

static tg_status compute_law(const evaluator *e, tg_delay *law) {
    static const range shapes = {1, 100, true, "must be a whole number from 1 to 100"};
    const char *name = law->name;
    TG_TRY(compute(e, &law->shape, 1, shapes, "distributions.%s.shape", name));
    TG_TRY(compute(e, &law->from, 0, lags, "distributions.%s.from", name));
    if (law->kind == TG_GAMMA)
        return compute(e, &law->length, 0, lags, "distributions.%s.mean", name);
    TG_TRY(compute(e, &law->length, 0,
                   (range){law->from.value, INFINITY, false, "cannot be less than its 'from'"},
                   "distributions.%s.to", name));
    const char *fault = tg_law_prepare(e->model, law);
    return fault ? TG_REFUSE(e->model, law->density.place, e->error, "the density of '%s' %s", name,
                             fault)
                 : TG_OK;
}

static tg_status compute_delay(const evaluator *e, tg_quantity *length) {
    length->value = tg_expr_evaluate(length->expr, &(tg_scope){.parameters = e->model->values});
    if (isfinite(length->value) && length->value >= 0)
        return TG_OK;
    tg_text formula = {0};
    tg_case_print_formula(e->model, length->expr, &formula);
    const bool named = length->expr->uses && !formula.failed;
    const tg_status status = compute(e, length, 0, lags, "the delay%s%s", named ? " " : "",
                                     named ? TG_SHOWN(formula.data) : "");
    tg_text_free(&formula);
    return status;
}

static tg_status compute_delays(const evaluator *e) {
    for (int i = 0; i < e->model->delay_count; i++) {
        tg_delay *delay = &e->model->delays[i];
        TG_TRY(delay->kind == TG_DISCRETE ? compute_delay(e, &delay->length)
                                          : compute_law(e, delay));
        if (!delay->from.expr)
            delay->from.value = delay->length.value;
    }
    return TG_OK;
}

static tg_status compute_domain(const evaluator *e) {
    for (int i = 0; i < 3; i++) {
        tg_axis *axis = &e->model->axes[i];
        TG_TRY(compute(e, &axis->length, 1, above_zero, "domain.%c.length", "xyz"[i]));
        TG_TRY(compute(e, &axis->cells, 1, cell_counts, "domain.%c.cells", "xyz"[i]));
    }
    if (e->model->solver.spectral && tg_habitat_is_uneven(e->model))
        return TG_REFUSE(e->model, e->model->solver.laplacian_place, e->error,
                         "the spectral Laplacian needs a whole box and even diffusion, where "
                         "cosines are the modes; use stencil");
    return tg_habitat_evaluate(e->model, e->error);
}

/* Checks something that recurs from one time to another. */
static tg_status check_period(const evaluator *e, const tg_quantity *every, double from, double to,
                              const char *name, const char *events) {
    const double count = (to - from) / every->value;
    char rule[128];
    if (count > TG_MAX_EVENTS)
        tg_format(rule, sizeof rule, "that makes %.3g %s, and the limit is %g", count, events,
                  TG_MAX_EVENTS);
    else if (count >= 0 && every->value < RESOLUTION * to)
        tg_format(rule, sizeof rule, "near t = %g such close times cannot be told apart", to);
    else
        return TG_OK;
    return refuse(e, every, name, rule);
}

static tg_status compute_time(const evaluator *e) {
    tg_case *model = e->model;
    tg_quantity *every = &model->output.every, *from = &model->output.from;
    TG_TRY(compute(e, &model->end, 0, above_zero, "time.end"));
    TG_TRY(compute(e, &model->period, 0, above_zero, "time.period"));
    const double end = model->end.value;
    char rule[64];
    tg_format(rule, sizeof rule, "must lie between 0 and time.end, %.12g", end);
    TG_TRY(compute(e, from, 0, (range){0, end, false, rule}, "output.from"));
    TG_TRY(compute(e, every, end / 200, above_zero, "output.every"));
    return check_period(e, every, from->value, end, "output.every", "frames");
}

static tg_status compute_impulses(const evaluator *e) {
    for (int i = 0; i < e->model->impulse_count; i++) {
        tg_impulse *impulse = &e->model->impulses[i];
        char period[32];
        snprintf(period, sizeof period, "impulses.%d.every", i);
        TG_TRY(compute(e, &impulse->every, 0, above_zero, "%s", period));
        TG_TRY(
            compute(e, &impulse->first, impulse->every.value, from_zero, "impulses.%d.first", i));
        TG_TRY(compute(e, &impulse->until, INFINITY, from_zero, "impulses.%d.until", i));
        for (int k = 0; k < impulse->time_count; k++)
            TG_TRY(
                compute(e, &impulse->times[k], 0, from_zero, "the time impulses.%d.at.%d", i, k));
        if (impulse->periodic)
            TG_TRY(check_period(e, &impulse->every, impulse->first.value,
                                fmin(impulse->until.value, e->model->end.value), period,
                                "impulses"));
    }
    return TG_OK;
}

static tg_status compute_solver(const evaluator *e) {
    tg_case *model = e->model;
    const range steps = {fmax(RESOLUTION * model->end.value, above_zero.least), INFINITY, false,
                         "must be positive, and at least 1e-12 of time.end; without this key the "
                         "step adapts"};
    TG_TRY(compute(e, &model->solver.tolerance, 1e-6, tolerances, "solver.tolerance"));
    if (model->solver.single) /* rounding hides any smaller error */
        model->solver.tolerance.value = fmax(model->solver.tolerance.value, 1e-6);
    TG_TRY(compute(e, &model->solver.step, 0, steps, "solver.step"));
    TG_TRY(compute(e, &model->solver.longest_step, INFINITY, steps, "solver.longest_step"));
    model->solver.step.value = fmin(model->solver.step.value, model->solver.longest_step.value);
    return compute(e, &model->solver.seed, 0, seeds, "solver.seed");
}

tg_status tg_case_evaluate(tg_case *model, tg_error *error) {
    static tg_status (*const steps[])(const evaluator *) = {
        compute_parameters, compute_species, compute_starts,   compute_delays,
        compute_domain,     compute_time,    compute_impulses, compute_solver,
    };
    const evaluator e = {
        model,
        calloc((size_t)model->parameter_count + (size_t)model->species_count, sizeof(progress)),
        error};
    if (!e.parameters)
        return TG_NO_MEMORY(error);
    tg_status status = TG_OK;
    for (size_t i = 0; status == TG_OK && i < TG_COUNT(steps); i++)
        status = steps[i](&e);
    free(e.parameters);
    return status;
}
