#include "expr/algebra.h"

const tg_expr tg_zero = {.op = TG_NUMBER, .depth = 1};
const tg_expr tg_one = {.op = TG_NUMBER, .number = 1, .depth = 1};

bool tg_expr_is(const tg_expr *expr, double number) {
    return expr && expr->op == TG_NUMBER && expr->number == number;
}

const tg_expr *tg_expr_combine(tg_arena *arena, tg_op op, const tg_expr *a, const tg_expr *b,
                               const tg_expr *c) {
    const tg_expr *arguments[3] = {a, b, c};
    for (int n = 0; n < tg_op_arity(op) && n < 3; n++) {
        if (!arguments[n])
            return NULL;
    }
    if (op == TG_NEGATE && tg_expr_is(a, 0))
        return a;
    if ((op == TG_ADD || op == TG_SUBTRACT) && tg_expr_is(b, 0))
        return a;
    if (op == TG_ADD && tg_expr_is(a, 0))
        return b;
    if (op == TG_SUBTRACT && tg_expr_is(a, 0))
        return tg_expr_apply(arena, TG_NEGATE, b, NULL, NULL);
    if ((op == TG_MULTIPLY || op == TG_DIVIDE) && (tg_expr_is(a, 0) || tg_expr_is(b, 1)))
        return a;
    if (op == TG_MULTIPLY && (tg_expr_is(a, 1) || tg_expr_is(b, 0)))
        return b;
    if (op == TG_POWER &&
        (tg_expr_is(b, 1) || (tg_expr_is(a, 0) && b->op == TG_NUMBER && b->number > 0)))
        return a;
    if (op == TG_NOT && a->op == TG_NUMBER)
        return a->number == 0 ? &tg_one : &tg_zero;
    if (op == TG_AND && (tg_expr_is(a, 0) || tg_expr_is(b, 0)))
        return &tg_zero;
    if (op == TG_OR && (tg_expr_is(a, 1) || tg_expr_is(b, 1)))
        return &tg_one;
    if (op == TG_IF && a->op == TG_NUMBER)
        return a->number != 0 ? b : c;
    if (tg_op_arity(op) == 3 && (b == c || (tg_expr_is(b, 0) && tg_expr_is(c, 0))))
        return b;
    return tg_expr_apply(arena, op, a, b, c);
}

const tg_expr *tg_expr_rebuild(tg_arena *arena, const tg_expr *node,
                               const tg_expr *const arguments[3]) {
    for (int n = 0; n < 3; n++) {
        if (n < tg_op_arity(node->op) && arguments[n] != node->argument[n])
            return tg_expr_combine(arena, node->op, arguments[0], arguments[1], arguments[2]);
    }
    return node;
}

const tg_expr *tg_expr_replace(tg_arena *arena, const tg_expr *expr, tg_op leaf, int index,
                               const tg_expr *replacement) {
    if (!expr || !(expr->uses & TG_USES(leaf)))
        return expr;
    if (expr->op == leaf)
        return expr->index == index ? replacement : expr;
    const tg_expr *arguments[3] = {NULL, NULL, NULL};
    for (int n = 0; n < tg_op_arity(expr->op); n++)
        arguments[n] = tg_expr_replace(arena, expr->argument[n], leaf, index, replacement);
    return tg_expr_rebuild(arena, expr, arguments);
}

const tg_expr *tg_expr_per_head(tg_arena *arena, const tg_expr *expr, int species) {
    if (!expr || !(expr->uses & TG_USES(TG_DENSITY)))
        return tg_expr_is(expr, 0) ? expr : NULL;
    const tg_expr *a = expr->argument[0], *b = expr->argument[1], *part;
    switch (expr->op) {
    case TG_DENSITY: return expr->index == species ? &tg_one : NULL;
    case TG_NEGATE:
    case TG_DIVIDE:
        return tg_expr_combine(arena, expr->op, tg_expr_per_head(arena, a, species), b, NULL);
    case TG_ADD:
    case TG_SUBTRACT:
        part = tg_expr_per_head(arena, b, species);
        return part ? tg_expr_combine(arena, expr->op, tg_expr_per_head(arena, a, species), part,
                                      NULL)
                    : NULL;
    case TG_MULTIPLY:
        part = tg_expr_per_head(arena, a, species);
        return tg_expr_combine(arena, TG_MULTIPLY, part ? part : a,
                               part ? b : tg_expr_per_head(arena, b, species), NULL);
    case TG_POWER:
        if (b->op != TG_NUMBER || b->number < 1 || a->op != TG_DENSITY || a->index != species)
            return NULL;
        return tg_expr_combine(arena, TG_POWER, a, tg_expr_number(arena, b->number - 1), NULL);
    case TG_IF:
        return tg_expr_combine(arena, TG_IF, a, tg_expr_per_head(arena, b, species),
                               tg_expr_per_head(arena, expr->argument[2], species));
    default: return NULL;
    }
}
