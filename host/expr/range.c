#include "expr/range.h"

#include <math.h>

static const tg_range ANYTHING = {-INFINITY, INFINITY};

static tg_range between(double a, double b) {
    return isnan(a) || isnan(b) ? ANYTHING : (tg_range){fmin(a, b), fmax(a, b)};
}

static tg_range hull(tg_range a, tg_range b) {
    return (tg_range){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static tg_range product(tg_range a, tg_range b) {
    return hull(between(times(a.low, b.low), times(a.low, b.high)),
                between(times(a.high, b.low), times(a.high, b.high)));
}

static tg_range reciprocal(tg_range a) {
    if (a.low >= 0)
        return between(1 / fabs(a.high), 1 / fabs(a.low));
    return a.high <= 0 ? between(-1 / fabs(a.high), -1 / fabs(a.low)) : ANYTHING;
}

/* Division by a number rounds as the formula itself does. */
static tg_range quotient(tg_range a, tg_range b) {
    if (b.low == b.high && b.low != 0 && isfinite(b.low))
        return between(a.low / b.low, a.high / b.low);
    return product(a, reciprocal(b));
}

static tg_range absolute(tg_range a) {
    const tg_range ends = between(fabs(a.low), fabs(a.high));
    return (tg_range){a.low < 0 && a.high > 0 ? 0 : ends.low, ends.high};
}

static tg_range power(tg_range a, tg_range b) {
    if (b.low == b.high && b.low == floor(b.low)) {
        const double n = fabs(b.low);
        const tg_range base = fmod(n, 2) == 0 ? absolute(a) : a;
        const tg_range raised = between(pow(base.low, n), pow(base.high, n));
        return b.low < 0 ? reciprocal(raised) : raised;
    }
    if (a.low < 0 && b.low != b.high)
        return ANYTHING;
    const double low = fmax(a.low, 0);
    return hull(between(pow(low, b.low), pow(low, b.high)),
                between(pow(a.high, b.low), pow(a.high, b.high)));
}

/* Whether a > b, or a >= b. */
static tg_range exceeds(tg_range a, tg_range b, bool or_equal) {
    return or_equal ? (tg_range){a.low >= b.high, a.high >= b.low}
                    : (tg_range){a.low > b.high, a.high > b.low};
}

static tg_range truth(tg_range a) {
    return (tg_range){a.low > 0 || a.high < 0, a.low != 0 || a.high != 0};
}

static tg_range negation(tg_range a) {
    return (tg_range){1 - truth(a).high, 1 - truth(a).low};
}

static tg_range difference(tg_range a, tg_range b) {
    return between(a.low - b.high, a.high - b.low);
}

/* Whether the range holds an angle, give or take whole periods. */
static bool passes(tg_range a, double angle, double period) {
    return !(a.high - a.low < period) ||
           floor((a.low - angle) / period) < floor((a.high - angle) / period);
}

static tg_range wave(double (*f)(double), double crest, tg_range a) {
    const tg_range ends = between(f(a.low), f(a.high));
    return (tg_range){passes(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
                      passes(a, crest, 2 * M_PI) ? 1 : ends.high};
}

static tg_range modulo(tg_range a, tg_range b) {
    const double turns = floor(a.low / b.low);
    if (b.low == b.high && isfinite(turns) && turns == floor(a.high / b.low))
        return between(a.low - b.low * turns, a.high - b.low * turns);
    return hull(between(0, 0), b);
}

static tg_range of_unary(tg_op op, tg_range a) {
    switch (op) {
    case TG_NEGATE: return between(-a.high, -a.low);
    case TG_EXP: return between(exp(a.low), exp(a.high));
    case TG_LOG: return between(log(fmax(a.low, 0)), log(a.high));
    case TG_SQRT: return between(sqrt(fmax(a.low, 0)), sqrt(a.high));
    case TG_ABS: return absolute(a);
    case TG_FLOOR: return between(floor(a.low), floor(a.high));
    case TG_SIN: return wave(sin, M_PI / 2, a);
    case TG_COS: return wave(cos, 0, a);
    case TG_TAN: return passes(a, M_PI / 2, M_PI) ? ANYTHING : between(tan(a.low), tan(a.high));
    case TG_ATAN: return between(atan(a.low), atan(a.high));
    case TG_SINH: return between(sinh(a.low), sinh(a.high));
    case TG_COSH: return between(cosh(absolute(a).low), cosh(absolute(a).high));
    case TG_TANH: return between(tanh(a.low), tanh(a.high));
    default: return negation(a);
    }
}

static tg_range of_binary(tg_op op, tg_range a, tg_range b) {
    switch (op) {
    case TG_ADD: return between(a.low + b.low, a.high + b.high);
    case TG_SUBTRACT: return difference(a, b);
    case TG_MULTIPLY: return product(a, b);
    case TG_DIVIDE: return quotient(a, b);
    case TG_POWER: return power(a, b);
    case TG_MIN: return between(fmin(a.low, b.low), fmin(a.high, b.high));
    case TG_MAX: return between(fmax(a.low, b.low), fmax(a.high, b.high));
    case TG_MOD: return modulo(a, b);
    case TG_LESS: return exceeds(b, a, false);
    case TG_LESS_EQUAL: return exceeds(b, a, true);
    case TG_GREATER: return exceeds(a, b, false);
    case TG_GREATER_EQUAL: return exceeds(a, b, true);
    case TG_EQUAL: return negation(difference(a, b));
    case TG_NOT_EQUAL: return truth(difference(a, b));
    case TG_AND: return product(truth(a), truth(b));
    default: return negation(product(negation(a), negation(b)));
    }
}

tg_range tg_expr_range(const tg_expr *expr, tg_leaf_range leaf, const void *context) {
    const int arity = tg_op_arity(expr->op);
    if (arity == 0)
        return expr->op == TG_NUMBER ? between(expr->number, expr->number) : leaf(context, expr);
    const tg_range a = tg_expr_range(expr->argument[0], leaf, context);
    if (arity == 1)
        return of_unary(expr->op, a);
    const tg_range b = tg_expr_range(expr->argument[1], leaf, context);
    if (arity == 2)
        return of_binary(expr->op, a, b);
    if (a.low > 0 || a.high < 0)
        return b;
    const tg_range c = tg_expr_range(expr->argument[2], leaf, context);
    return a.low == 0 && a.high == 0 ? c : hull(b, c);
}
