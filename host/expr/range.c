#include "expr/range.h"

#include "expr/functions.h"

#include <math.h>

/* Zero times infinity is zero here. */
static double limit_product(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static tg_range product(tg_range a, tg_range b) {
    return tg_range_hull(
        tg_range_between(limit_product(a.low, b.low), limit_product(a.low, b.high)),
        tg_range_between(limit_product(a.high, b.low), limit_product(a.high, b.high)));
}

static tg_range reciprocal(tg_range a) {
    if (a.low >= 0)
        return tg_range_between(1 / fabs(a.high), 1 / fabs(a.low));
    return a.high <= 0 ? tg_range_between(-1 / fabs(a.high), -1 / fabs(a.low)) : TG_ALL_REALS;
}

/* Division by a number rounds as the formula itself does. */
static tg_range quotient(tg_range a, tg_range b) {
    if (b.low == b.high && b.low != 0 && isfinite(b.low))
        return tg_range_between(a.low / b.low, a.high / b.low);
    return product(a, reciprocal(b));
}

static tg_range power(tg_range a, tg_range b) {
    if (b.low == b.high && b.low == floor(b.low)) {
        const double n = fabs(b.low);
        const tg_range base = fmod(n, 2) == 0 ? tg_range_absolute(a) : a;
        const tg_range raised = tg_range_between(pow(base.low, n), pow(base.high, n));
        return b.low < 0 ? reciprocal(raised) : raised;
    }
    if (a.low < 0 && b.low != b.high)
        return TG_ALL_REALS;
    const double low = fmax(a.low, 0);
    return tg_range_hull(tg_range_between(pow(low, b.low), pow(low, b.high)),
                         tg_range_between(pow(a.high, b.low), pow(a.high, b.high)));
}

/* Bounds on the truth value, 0 or 1, of a > b or of a >= b. */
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
    return tg_range_between(a.low - b.high, a.high - b.low);
}

tg_range tg_op_range(tg_op op, tg_range a, tg_range b) {
    const tg_function *function = tg_function_of(op);
    if (function)
        return function->range ? function->range((tg_range[]){a, b})
                               : tg_range_between(function->unary(a.low), function->unary(a.high));
    switch (op) {
    case TG_NEGATE: return tg_range_between(-a.high, -a.low);
    case TG_NOT: return negation(a);
    case TG_ADD: return tg_range_between(a.low + b.low, a.high + b.high);
    case TG_SUBTRACT: return difference(a, b);
    case TG_MULTIPLY: return product(a, b);
    case TG_DIVIDE: return quotient(a, b);
    case TG_POWER: return power(a, b);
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
        return expr->op == TG_NUMBER ? tg_range_between(expr->number, expr->number)
                                     : leaf(context, expr);
    const tg_range a = tg_expr_range(expr->argument[0], leaf, context),
                   b = arity > 1 ? tg_expr_range(expr->argument[1], leaf, context) : a;
    if (arity < 3)
        return tg_op_range(expr->op, a, b);
    if (a.low > 0 || a.high < 0)
        return b;
    const tg_range c = tg_expr_range(expr->argument[2], leaf, context);
    return a.low == 0 && a.high == 0 ? c : tg_range_hull(b, c);
}
