#include "expr/algebra.h"

static bool is(const tg_expr *expr, double number) {
    return expr && expr->op == TG_NUMBER && expr->number == number;
}

/* As tg_expr_apply, but sums and products with a literal 0 or 1 are simplified. */
static const tg_expr *simplified(tg_arena *arena, tg_op op, const tg_expr *a, const tg_expr *b,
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
    return same ? expr : simplified(arena, expr->op, arguments[0], arguments[1], arguments[2]);
}

#define OF(op, a, b) simplified(arena, op, a, b, NULL)
#define NUMBER(value) tg_expr_number(arena, value)

/* The derivative of a function of one argument. */
static const tg_expr *slope_of(tg_arena *arena, const tg_expr *f) {
    const tg_expr *a = f->argument[0];
    switch (f->op) {
    case TG_NEGATE: return NUMBER(-1);
    case TG_EXP: return f;
    case TG_LOG: return OF(TG_DIVIDE, NUMBER(1), a);
    case TG_SQRT: return OF(TG_DIVIDE, NUMBER(0.5), f);
    case TG_ABS:
        return tg_expr_apply(arena, TG_IF, OF(TG_LESS, a, NUMBER(0)), NUMBER(-1), NUMBER(1));
    case TG_SIN: return OF(TG_COS, a, NULL);
    case TG_COS: return OF(TG_NEGATE, OF(TG_SIN, a, NULL), NULL);
    case TG_TAN: return OF(TG_ADD, NUMBER(1), OF(TG_POWER, f, NUMBER(2)));
    case TG_ATAN:
        return OF(TG_DIVIDE, NUMBER(1), OF(TG_ADD, NUMBER(1), OF(TG_POWER, a, NUMBER(2))));
    case TG_SINH: return OF(TG_COSH, a, NULL);
    case TG_COSH: return OF(TG_SINH, a, NULL);
    case TG_TANH: return OF(TG_SUBTRACT, NUMBER(1), OF(TG_POWER, f, NUMBER(2)));
    default: return NUMBER(0);
    }
}

const tg_expr *tg_expr_tangent(tg_arena *arena, const tg_expr *expr, int species, int terms) {
    if (!(expr->uses & (TG_USES(TG_DENSITY) | TG_USES(TG_DELAYED))))
        return NUMBER(0);
    if (tg_op_arity(expr->op) == 0)
        return tg_expr_leaf(arena, expr->op,
                            expr->index + (expr->op == TG_DENSITY ? species : terms));
    const tg_expr *a = expr->argument[0], *b = expr->argument[1], *d[3] = {NULL, NULL, NULL};
    for (int n = 0; n < tg_op_arity(expr->op); n++)
        d[n] = tg_expr_tangent(arena, expr->argument[n], species, terms);
    switch (expr->op) {
    case TG_ADD:
    case TG_SUBTRACT: return OF(expr->op, d[0], d[1]);
    case TG_MULTIPLY: return OF(TG_ADD, OF(TG_MULTIPLY, d[0], b), OF(TG_MULTIPLY, a, d[1]));
    case TG_DIVIDE: return OF(TG_DIVIDE, OF(TG_SUBTRACT, d[0], OF(TG_MULTIPLY, expr, d[1])), b);
    case TG_POWER:
        return OF(TG_ADD,
                  OF(TG_MULTIPLY,
                     OF(TG_MULTIPLY, b, OF(TG_POWER, a, OF(TG_SUBTRACT, b, NUMBER(1)))), d[0]),
                  OF(TG_MULTIPLY, OF(TG_MULTIPLY, expr, OF(TG_LOG, a, NULL)), d[1]));
    case TG_MIN: return simplified(arena, TG_IF, OF(TG_LESS, a, b), d[0], d[1]);
    case TG_MAX: return simplified(arena, TG_IF, OF(TG_GREATER, a, b), d[0], d[1]);
    case TG_MOD:
        return OF(TG_SUBTRACT, d[0],
                  OF(TG_MULTIPLY, OF(TG_FLOOR, OF(TG_DIVIDE, a, b), NULL), d[1]));
    case TG_IF: return simplified(arena, TG_IF, a, d[1], d[2]);
    default:
        return tg_op_arity(expr->op) == 1 ? OF(TG_MULTIPLY, slope_of(arena, expr), d[0])
                                          : NUMBER(0);
    }
}
