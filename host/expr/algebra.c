#include "expr/algebra.h"

static bool is(const tg_expr *expr, double number) {
    return expr && expr->op == TG_NUMBER && expr->number == number;
}

const tg_expr *tg_expr_simplified(tg_arena *arena, tg_op op, const tg_expr *a, const tg_expr *b,
                                  const tg_expr *c) {
    const tg_expr *arguments[3] = {a, b, c};
    for (int n = 0; n < tg_op_arity(op) && n < 3; n++) {
        if (!arguments[n])
            return NULL;
    }
    if (op == TG_NEGATE && is(a, 0))
        return a;
    if ((op == TG_ADD || op == TG_SUBTRACT) && is(b, 0))
        return a;
    if (op == TG_ADD && is(a, 0))
        return b;
    if (op == TG_SUBTRACT && is(a, 0))
        return tg_expr_apply(arena, TG_NEGATE, b, NULL, NULL);
    if ((op == TG_MULTIPLY || op == TG_DIVIDE) && (is(a, 0) || is(b, 1)))
        return a;
    if (op == TG_MULTIPLY && (is(a, 1) || is(b, 0)))
        return b;
    if (op == TG_POWER && (is(b, 1) || (is(a, 0) && b->op == TG_NUMBER && b->number > 0)))
        return a;
    if (op == TG_IF && is(b, 0) && is(c, 0))
        return b;
    return tg_expr_apply(arena, op, a, b, c);
}

const tg_expr *tg_expr_replace(tg_arena *arena, const tg_expr *expr, tg_op leaf, int index,
                               const tg_expr *replacement) {
    if (!expr || !(expr->uses & TG_USES(leaf)))
        return expr;
    if (expr->op == leaf)
        return expr->index == index ? replacement : expr;
    const tg_expr *arguments[3] = {NULL, NULL, NULL};
    bool same = true;
    for (int n = 0; n < tg_op_arity(expr->op); n++) {
        arguments[n] = tg_expr_replace(arena, expr->argument[n], leaf, index, replacement);
        same = same && arguments[n] == expr->argument[n];
    }
    return same ? expr
                : tg_expr_simplified(arena, expr->op, arguments[0], arguments[1], arguments[2]);
}
