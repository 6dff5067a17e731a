/* When the variables move by h, each step changes by some power of h, and differs from a smooth
 * function by another. Lower bounds on both powers are handed up the formula, which has derivatives
 * if the second ends above 1. */
#include "expr/corner.h"

#include "expr/switch.h"

#include <math.h>

typedef struct {
    double change, rough;
} orders;

static const orders CONSTANT = {INFINITY, INFINITY};

static orders lesser(orders a, orders b) {
    return (orders){fmin(a.change, b.change), fmin(a.rough, b.rough)};
}

/* A factor's change counts alone only where the other factor is not 0. */
static orders of_product(orders a, bool a_is_zero, orders b, bool b_is_zero) {
    const double both = a.change + b.change;
    return lesser(lesser(b_is_zero ? CONSTANT : a, a_is_zero ? CONSTANT : b),
                  (orders){both, isfinite(fmin(a.rough, b.rough)) ? both : INFINITY});
}

static orders of_step(const tg_tape *tape, int place) {
    const tg_tape_step *step = &tape->steps[place];
    if (step->op == TG_NUMBER || step->op == TG_DENSITY)
        return step->op == TG_NUMBER ? CONSTANT : (orders){1, INFINITY};
    const bool binary = tg_op_arity(step->op) > 1;
    const double x = tape->steps[step->argument[0]].value,
                 y = binary ? tape->steps[step->argument[1]].value : 0.5;
    const orders a = of_step(tape, step->argument[0]),
                 b = binary ? of_step(tape, step->argument[1]) : CONSTANT;
    if (step->op == TG_MULTIPLY || step->op == TG_DIVIDE)
        return of_product(a, x == 0, b, y == 0);
    if ((step->op == TG_POWER || step->op == TG_SQRT) && x == 0 && y != 1)
        return y > 0 ? (orders){y * a.change, y * a.change} : (orders){0, 0};
    return tg_op_is_smooth(step->op) ? lesser(a, b) : (orders){0, 0};
}

bool tg_corner_is_harmless(const tg_tape *tape) {
    return of_step(tape, tape->count - 1).rough > 1;
}
