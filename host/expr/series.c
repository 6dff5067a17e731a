/* Arithmetic on truncated series, with a running bound on the errors to first order. Mixed
 * derivatives come out directly, and not as differences of derivatives along single directions, so
 * they are accurate however unlike the sizes of the directions' entries are. */
#include "expr/series.h"

#include "expr/functions.h"

typedef struct {
    const tg_scope *scope;
    const tg_series *densities, *delayed;
} leaves;

static tg_series constant(double value, double gross) {
    return (tg_series){{value}, {gross}};
}

static double value_of(const tg_series *a) {
    return creal(a->term[TG_CONSTANT]);
}

static double size_of(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

static bool is_constant(const tg_series *a) {
    for (int k = TG_Z; k < TG_SERIES_TERMS; k++) {
        if (a->term[k] != 0)
            return false;
    }
    return true;
}

/* a + factor * b. */
static tg_series sum(tg_series a, double factor, tg_series b) {
    for (int k = 0; k < TG_SERIES_TERMS; k++) {
        a.term[k] += factor * b.term[k];
        a.gross[k] += fabs(factor) * b.gross[k];
    }
    return a;
}

static tg_series product(tg_series a, tg_series b) {
    tg_series result = {0};
    for (int i = 0; i < TG_SERIES_TERMS; i++) {
        for (int j = 0; i + j < TG_SERIES_TERMS; j++) {
            if (i % 3 + j % 3 > 2)
                continue;
            result.term[i + j] += a.term[i] * b.term[j];
            result.gross[i + j] +=
                fmax(a.gross[i] * size_of(b.term[j]), size_of(a.term[i]) * b.gross[j]);
        }
    }
    return result;
}

/* g(a) by Horner's rule, given the jet of g at a's value. An error in that value moves each of g's
 * coefficients by way of the next. */
static tg_series compose(tg_series a, tg_jet g) {
    const double coefficients[] = {g.value, creal(g.d[0]), creal(g.d[1]), creal(g.d[2]), 0},
                 error = a.gross[TG_CONSTANT];
    const int degree = is_constant(&a) ? 0 : 3;
    tg_series result = {0};
    a.term[TG_CONSTANT] = a.gross[TG_CONSTANT] = 0;
    for (int k = degree; k >= 0; k--) {
        const double moved = (k + 1) * fabs(coefficients[k + 1]) * error;
        result = product(result, a);
        result.term[TG_CONSTANT] = coefficients[k];
        result.gross[TG_CONSTANT] = fmax(fabs(coefficients[k]), isfinite(moved) ? moved : 0);
    }
    return result;
}

static tg_series divided(tg_series a, double divisor) {
    for (int k = 0; k < TG_SERIES_TERMS; k++) {
        a.term[k] /= divisor;
        a.gross[k] /= fabs(divisor);
    }
    return a;
}

/* The unit in which to expand a power or a logarithm. Their derivatives hold further powers of the
 * value, which would leave the range of numbers in a Hill function of a billion cells. */
static double unit_of(const tg_series *a) {
    return value_of(a) != 0 ? fabs(value_of(a)) : 1;
}

static tg_series to_power(tg_series a, double power) {
    const double unit = unit_of(&a);
    a = divided(a, unit);
    return sum(constant(0, 0), pow(unit, power),
               compose(a, tg_jet_power((tg_jet){value_of(&a), {1}}, power)));
}

static tg_series quotient(tg_series a, tg_series b) {
    const double unit = unit_of(&b);
    if (isinf(unit) && isfinite(value_of(&a)))
        return constant(0, 0);
    return product(divided(a, unit), to_power(divided(b, unit), -1));
}

/* Comparisons, logic and functions without a rule are constant between their jumps. Functions of
 * two arguments are linear between them. */
static tg_series of_function(tg_op op, tg_series a, tg_series b) {
    const tg_function *function = tg_function_of(op);
    const double x = value_of(&a), y = value_of(&b), value = tg_op_apply(op, x, y);
    if (!function || !function->jet)
        return constant(value, fabs(value));
    const tg_jet by_a = function->jet(value, (tg_jet[]){{x, {1}}, {y, {0}}});
    if (tg_op_arity(op) == 1)
        return compose(a, by_a);
    const tg_jet by_b = function->jet(value, (tg_jet[]){{x, {0}}, {y, {1}}});
    return sum(compose(a, by_a), 1, compose(b, (tg_jet){0, {by_b.d[0]}}));
}

static tg_series logarithm(tg_series a) {
    const double unit = unit_of(&a);
    a = divided(a, unit);
    return sum(of_function(TG_LOG, a, a), 1, constant(log(unit), fabs(log(unit))));
}

/* a^b is exp(b log a) where the exponent varies. */
static tg_series power(tg_series a, tg_series b) {
    if (is_constant(&b))
        return to_power(a, value_of(&b));
    const tg_series exponent = product(b, logarithm(a));
    return of_function(TG_EXP, exponent, exponent);
}

/* An operation of one argument ignores `b`. */
static tg_series apply(tg_op op, tg_series a, tg_series b) {
    switch (op) {
    case TG_NEGATE: return sum(constant(0, 0), -1, a);
    case TG_ADD: return sum(a, 1, b);
    case TG_SUBTRACT: return sum(a, -1, b);
    case TG_MULTIPLY: return product(a, b);
    case TG_DIVIDE: return quotient(a, b);
    case TG_POWER: return power(a, b);
    case TG_SQRT: return to_power(a, 0.5);
    case TG_LOG: return logarithm(a);
    default: return of_function(op, a, b);
    }
}

static tg_series expand(const tg_expr *expr, const leaves *given) {
    if (expr->op == TG_DENSITY)
        return given->densities[expr->index];
    if (expr->op == TG_DELAYED)
        return given->delayed[expr->index];
    if (tg_op_arity(expr->op) == 0) {
        const double value = tg_expr_evaluate(expr, given->scope);
        return constant(value, fabs(value));
    }
    const tg_series first = expand(expr->argument[0], given);
    if (expr->op == TG_IF)
        return expand(expr->argument[value_of(&first) != 0 ? 1 : 2], given);
    return apply(expr->op, first,
                 tg_op_arity(expr->op) > 1 ? expand(expr->argument[1], given) : first);
}

tg_series tg_expr_series(const tg_expr *expr, const tg_scope *scope, const tg_series *densities,
                         const tg_series *delayed) {
    return expand(expr, &(leaves){scope, densities, delayed});
}
