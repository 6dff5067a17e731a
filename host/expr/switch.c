#include "expr/switch.h"

#include "expr/algebra.h"

bool tg_switch_of(tg_arena *arena, const tg_expr *node, tg_switch *found) {
    const tg_op op = node->op;
    const tg_expr *a = node->argument[0], *b = node->argument[1];
    switch (op) {
    case TG_ABS: *found = (tg_switch){.high = a, .low = &tg_zero}; return true;
    case TG_MIN:
    case TG_MAX: *found = (tg_switch){.high = a, .low = b}; return true;
    case TG_FLOOR:
    case TG_MOD:
        *found = (tg_switch){.high = op == TG_MOD ? tg_expr_apply(arena, TG_DIVIDE, a, b, NULL) : a,
                             .low = &tg_zero,
                             .inclusive = true,
                             .stairs = true,
                             .jumps = true};
        return true;
    case TG_LESS:
    case TG_LESS_EQUAL:
    case TG_GREATER:
    case TG_GREATER_EQUAL:
        *found = (tg_switch){.high = a,
                             .low = b,
                             .inclusive = op == TG_LESS || op == TG_GREATER_EQUAL,
                             .negated = op == TG_LESS || op == TG_LESS_EQUAL,
                             .jumps = true};
        return true;
    default: return false;
    }
}

const tg_expr *tg_switch_function(tg_arena *arena, const tg_switch *which) {
    return tg_expr_combine(arena, TG_SUBTRACT, which->high, which->low, NULL);
}

const tg_expr *tg_switch_side(tg_arena *arena, const tg_switch *which) {
    const tg_op op = which->stairs ? TG_FLOOR : which->inclusive ? TG_GREATER_EQUAL : TG_GREATER;
    return tg_expr_apply(arena, op, which->high, which->low, NULL);
}
