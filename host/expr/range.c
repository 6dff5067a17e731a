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

static tg_range of_unary(tg_op op, tg_range a) {
    switch (op) {
    case TG_NEGATE: return between(-a.high, -a.low);
    case TG_EXP: return between(exp(a.low), exp(a.high));
    case TG_LOG: return between(log(fmax(a.low, 0)), log(a.high));
    case TG_SQRT: return between(sqrt(fmax(a.low, 0)), sqrt(a.high));
    case TG_ABS: return absolute(a);
    case TG_FLOOR: return between(floor(a.low), floor(a.high));
    case TG_SIN: return a.low == a.high ? between(sin(a.low), sin(a.low)) : between(-1, 1);
    case TG_COS: return a.low == a.high ? between(cos(a.low), cos(a.low)) : between(-1, 1);
    case TG_TAN: return a.low == a.high ? between(tan(a.low), tan(a.low)) : ANYTHING;
    case TG_ATAN: return between(atan(a.low), atan(a.high));
    case TG_SINH: return between(sinh(a.low), sinh(a.high));
    case TG_COSH: return between(cosh(absolute(a).low), cosh(absolute(a).high));
    case TG_TANH: return between(tanh(a.low), tanh(a.high));
    default: return between(0, 1);
    }
}

static tg_range of_binary(tg_op op, tg_range a, tg_range b) {
    switch (op) {
    case TG_ADD: return between(a.low + b.low, a.high + b.high);
    case TG_SUBTRACT: return between(a.low - b.high, a.high - b.low);
    case TG_MULTIPLY: return product(a, b);
    case TG_DIVIDE: return product(a, reciprocal(b));
    case TG_POWER: return power(a, b);
    case TG_MIN: return between(fmin(a.low, b.low), fmin(a.high, b.high));
    case TG_MAX: return between(fmax(a.low, b.low), fmax(a.high, b.high));
    case TG_MOD: return hull(between(0, 0), b);
    case TG_LESS: return exceeds(b, a, false);
    case TG_LESS_EQUAL: return exceeds(b, a, true);
    case TG_GREATER: return exceeds(a, b, false);
    case TG_GREATER_EQUAL: return exceeds(a, b, true);
    default: return between(0, 1);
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
