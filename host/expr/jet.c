#include "expr/jet.h"

#include <math.h>

typedef struct {
    const tg_scope *scope;
    const double complex *densities, *delayed;
} line;

static bool is_flat(tg_jet a) {
    return a.d[0] == 0 && a.d[1] == 0 && a.d[2] == 0;
}

static tg_jet sum(tg_jet a, double sign, tg_jet b) {
    return (tg_jet){a.value + sign * b.value,
                    {a.d[0] + sign * b.d[0], a.d[1] + sign * b.d[1], a.d[2] + sign * b.d[2]}};
}

static tg_jet product(tg_jet a, tg_jet b) {
    return (tg_jet){a.value * b.value,
                    {a.value * b.d[0] + a.d[0] * b.value,
                     a.value * b.d[1] + a.d[0] * b.d[0] + a.d[1] * b.value,
                     a.value * b.d[2] + a.d[0] * b.d[1] + a.d[1] * b.d[0] + a.d[2] * b.value}};
}

/* A function of `a`, given its value and three derivatives there. */
static tg_jet chain(tg_jet a, double value, double first, double second, double third) {
    if (is_flat(a))
        return (tg_jet){value, {0}};
    const double complex v = a.d[0];
    return (tg_jet){value,
                    {first * v, first * a.d[1] + second / 2 * v * v,
                     first * a.d[2] + second * v * a.d[1] + third / 6 * v * v * v}};
}

static tg_jet raised(tg_jet a, double power) {
    double derivatives[4], factor = 1;
    for (int k = 0; k < 4; k++) {
        derivatives[k] = factor == 0 ? 0 : factor * pow(a.value, power - k);
        factor *= power - k;
    }
    return chain(a, derivatives[0], derivatives[1], derivatives[2], derivatives[3]);
}

static tg_jet reciprocal(tg_jet a) {
    const double r = 1 / a.value;
    return chain(a, r, -r * r, 2 * r * r * r, -6 * r * r * r * r);
}

static tg_jet unary(tg_op op, tg_jet a) {
    const double x = a.value, f = tg_op_apply(op, x, 0);
    switch (op) {
    case TG_NEGATE: return chain(a, f, -1, 0, 0);
    case TG_EXP: return chain(a, f, f, f, f);
    case TG_LOG: return chain(a, f, 1 / x, -1 / (x * x), 2 / (x * x * x));
    case TG_SQRT: return raised(a, 0.5);
    case TG_ABS: return chain(a, f, x < 0 ? -1 : 1, 0, 0);
    case TG_SIN: return chain(a, f, cos(x), -f, -cos(x));
    case TG_COS: return chain(a, f, -sin(x), -f, sin(x));
    case TG_TAN: return chain(a, f, 1 + f * f, 2 * f * (1 + f * f), (2 + 6 * f * f) * (1 + f * f));
    case TG_ATAN:
        return chain(a, f, 1 / (1 + x * x), -2 * x / pow(1 + x * x, 2),
                     (6 * x * x - 2) / pow(1 + x * x, 3));
    case TG_SINH: return chain(a, f, cosh(x), f, cosh(x));
    case TG_COSH: return chain(a, f, sinh(x), f, sinh(x));
    case TG_TANH:
        return chain(a, f, 1 - f * f, -2 * f * (1 - f * f), (6 * f * f - 2) * (1 - f * f));
    default: return (tg_jet){f, {0}};
    }
}

static tg_jet binary(tg_op op, tg_jet a, tg_jet b) {
    switch (op) {
    case TG_ADD: return sum(a, 1, b);
    case TG_SUBTRACT: return sum(a, -1, b);
    case TG_MULTIPLY: return product(a, b);
    case TG_DIVIDE: return product(a, reciprocal(b));
    case TG_POWER:
        return is_flat(b) ? raised(a, b.value) : unary(TG_EXP, product(b, unary(TG_LOG, a)));
    case TG_MIN: return a.value < b.value || isnan(a.value) ? a : b;
    case TG_MAX: return a.value > b.value || isnan(a.value) ? a : b;
    case TG_MOD: return sum(a, -floor(a.value / b.value), b);
    default: return (tg_jet){tg_op_apply(op, a.value, b.value), {0}};
    }
}

static tg_jet along(const tg_expr *expr, const line *on) {
    if (!(expr->uses & TG_OF_DENSITIES))
        return (tg_jet){tg_expr_evaluate(expr, on->scope), {0}};
    if (expr->op == TG_DENSITY)
        return (tg_jet){on->scope->densities[expr->index], {on->densities[expr->index]}};
    if (expr->op == TG_DELAYED)
        return (tg_jet){on->scope->delayed[expr->index], {on->delayed[expr->index]}};
    const tg_jet first = along(expr->argument[0], on);
    if (expr->op == TG_IF)
        return along(expr->argument[first.value != 0 ? 1 : 2], on);
    return tg_op_arity(expr->op) == 1 ? unary(expr->op, first)
                                      : binary(expr->op, first, along(expr->argument[1], on));
}

tg_jet tg_expr_jet(const tg_expr *expr, const tg_scope *scope, const double complex *densities,
                   const double complex *delayed) {
    return along(expr, &(line){scope, densities, delayed});
}
