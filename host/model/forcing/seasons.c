/* Formulas are tried at densities of many sizes, in the habitat's first cell and in a few others.
 * Interval arithmetic shows a season however short it is. That seasons repeat is only sampled. */
#include "model/forcing/seasons.h"

#include "expr/range.h"
#include "model/habitat.h"
#include "model/refusal.h"

#include <math.h>

enum { TRIALS = 9, TIMES = 8 };

/* Values one period apart may differ by this share of the formula's range. */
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

static bool changes(const tg_case *model, const tg_expr *expr, int number) {
    return isfinite(bound(model, expr, number, 0, 0).low) &&
           tg_range_width(bound(model, expr, number, 0, model->period.value)) > 0;
}

static bool differs(const tg_case *model, const tg_expr *expr, int number) {
    const double period = model->period.value;
    tg_range values = {INFINITY, -INFINITY};
    double miss = 0;
    for (int n = 0; n < TIMES; n++) {
        const double t = scattered(number * TIMES + n) * (n % 2 ? model->end.value : period);
        const tg_range pair =
            tg_range_between(bound(model, expr, number, t, t).low,
                             bound(model, expr, number, t + period, t + period).low);
        if (isfinite(tg_range_width(pair))) {
            values = tg_range_hull(values, pair);
            miss = fmax(miss, tg_range_width(pair));
        }
    }
    return miss > 0 &&
           miss > REPEATS * (tg_range_width(values) + REPEATS * tg_range_magnitude(values));
}

/* The first species with a reaction or an impulse that passes the test in some trial, or -1. */
static int find_species(const tg_case *model, bool (*test)(const tg_case *, const tg_expr *, int)) {
    for (int s = 0; s < model->species_count && model->period.value > 0; s++) {
        for (int n = -1; n < model->impulse_count; n++) {
            const tg_expr *expr = n < 0 ? model->species[s].reaction : model->impulses[n].set[s];
            for (int number = 0; expr && expr->uses & TG_USES(TG_TIME) && number < TRIALS;
                 number++) {
                if (test(model, expr, number))
                    return s;
            }
        }
    }
    return -1;
}

bool tg_case_has_seasons(const tg_case *model) {
    return find_species(model, changes) >= 0;
}

tg_status tg_seasons_check(const tg_case *model, tg_error *error) {
    const int s = find_species(model, differs);
    return s < 0 ? TG_OK
                 : TG_REFUSE(model, model->period.place, error,
                             "the equations of %s do not repeat with time.period, %.12g",
                             model->species[s].name, model->period.value);
}
