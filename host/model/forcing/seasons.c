/* Formulas are tried at densities of many sizes, in the habitat's first cell and in a few others.
 * Interval arithmetic shows a season however short it is. That seasons repeat is only sampled. */
#include "model/forcing/seasons.h"

#include "expr/range.h"
#include "model/habitat.h"
#include "model/refusal.h"

#include <math.h>

enum { TRIALS = 9, TIMES = 64 };

/* Values may drift by this share of the formula's range in each period, as they do if that is typed
 * with eight digits. */
#define REPEATS 1e-6

typedef struct {
    const tg_case *model;
    int number;
    tg_range time;
} trial;

/* Multiples of the golden ratio fill [0, 1) evenly. */
static double scattered(int n) {
    return fmod((n + 1) * 0.6180339887498949, 1);
}

static tg_range leaf_range(const void *context, const tg_expr *leaf) {
    const trial *given = context;
    if (leaf->op == TG_TIME)
        return given->time;
    double value = 0;
    if (leaf->uses & TG_OF_DENSITIES) {
        const int n = given->number + 2 * leaf->index + (leaf->op == TG_DELAYED);
        value = pow(10, 4 * (given->number - (TRIALS - 1) / 2.0) + scattered(n) - 0.5);
    } else {
        const tg_case *model = given->model;
        const size_t cell = (size_t)(scattered(given->number) * tg_case_cell_count(model));
        const tg_scope scope =
            tg_habitat_scope(model, tg_habitat_has(model, cell) ? cell : model->habitat.first);
        value = tg_expr_evaluate(leaf, &scope);
    }
    return (tg_range){value, value};
}

static tg_range bound(const tg_case *model, const tg_expr *expr, int number, double from,
                      double to) {
    return tg_expr_range(expr, leaf_range, &(trial){model, number, {from, to}});
}

static bool changes(const tg_case *model, const tg_expr *expr, int number, double period) {
    return isfinite(bound(model, expr, number, 0, 0).low) &&
           tg_range_width(bound(model, expr, number, 0, period)) > 0;
}

/* A time in the first period is compared with the next, or with any other up to the end of a run.
 */
static bool differs(const tg_case *model, const tg_expr *expr, int number, double period) {
    tg_range values = {INFINITY, -INFINITY};
    double miss = 0;
    for (int n = number * TIMES; n < (number + 1) * TIMES; n++) {
        const double t = scattered(n) * period,
                     turns = n % 2 ? ceil(fmod(n * M_SQRT2, 1) * model->end.value / period) : 1,
                     later = t + turns * period;
        const tg_range pair = tg_range_between(bound(model, expr, number, t, t).low,
                                               bound(model, expr, number, later, later).low);
        if (isfinite(tg_range_width(pair))) {
            values = tg_range_hull(values, pair);
            miss = fmax(miss, tg_range_width(pair) / turns);
        }
    }
    return miss > 0 &&
           miss > REPEATS * (tg_range_width(values) + REPEATS * tg_range_magnitude(values));
}

/* The first species with a reaction or an impulse that passes the test in some trial, or -1. */
static int find_species(const tg_case *model, double period, int impulse_count,
                        bool (*test)(const tg_case *, const tg_expr *, int, double)) {
    for (int s = 0; s < model->species_count && period > 0; s++) {
        for (int n = -1; n < impulse_count; n++) {
            const tg_expr *expr = n < 0 ? model->species[s].reaction : model->impulses[n].set[s];
            for (int number = 0; expr && expr->uses & TG_USES(TG_TIME) && number < TRIALS;
                 number++) {
                if (test(model, expr, number, period))
                    return s;
            }
        }
    }
    return -1;
}

bool tg_case_has_seasons(const tg_case *model) {
    return find_species(model, model->period.value, model->impulse_count, changes) >= 0;
}

tg_status tg_seasons_check(const tg_case *model, double period, int impulse_count,
                           tg_error *error) {
    const int s = find_species(model, period, impulse_count, differs);
    if (s < 0)
        return TG_OK;
    if (model->period.expr)
        return TG_REFUSE(model, model->period.place, error,
                         "the equations of %s do not repeat with time.period, %.12g",
                         model->species[s].name, period);
    return TG_REFUSE(model, model->species[s].place, error,
                     "the equations of %s do not repeat with the impulses' period, %.12g; give one "
                     "with which both repeat as time.period",
                     model->species[s].name, period);
}
