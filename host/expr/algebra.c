#include "expr/algebra.h"

#include <math.h>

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
    if (op >= TG_IF && (b == c || (tg_expr_is(b, 0) && tg_expr_is(c, 0))))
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

#define OF(op, a, b) tg_expr_combine(arena, op, a, b, NULL)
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

/* A way to move the leaves of some kinds: one alone by 1, or else each by another leaf. */
typedef struct {
    unsigned kinds;
    int only; /* its index, or -1 */
    int species, terms;
} direction;

static const tg_expr *move_leaf(tg_arena *arena, const tg_expr *leaf, const direction *along) {
    if (along->only >= 0)
        return leaf->index == along->only ? &tg_one : &tg_zero;
    if (leaf->op == TG_TIME)
        return &tg_one;
    return tg_expr_leaf(arena, leaf->op,
                        leaf->index + (leaf->op == TG_DENSITY ? along->species : along->terms));
}

static const tg_expr *derive(tg_arena *arena, const tg_expr *expr, const direction *along) {
    if (!expr || !(expr->uses & along->kinds))
        return expr ? &tg_zero : NULL;
    if (tg_op_arity(expr->op) == 0)
        return move_leaf(arena, expr, along);
    const tg_expr *a = expr->argument[0], *b = expr->argument[1], *d[3] = {NULL, NULL, NULL};
    bool flat = true;
    for (int n = 0; n < tg_op_arity(expr->op); n++) {
        d[n] = derive(arena, expr->argument[n], along);
        flat = flat && tg_expr_is(d[n], 0);
    }
    if (flat)
        return &tg_zero;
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
    case TG_MIN: return tg_expr_combine(arena, TG_IF, OF(TG_LESS, a, b), d[0], d[1]);
    case TG_MAX: return tg_expr_combine(arena, TG_IF, OF(TG_GREATER, a, b), d[0], d[1]);
    case TG_MOD:
        return OF(TG_SUBTRACT, d[0],
                  OF(TG_MULTIPLY, OF(TG_FLOOR, OF(TG_DIVIDE, a, b), NULL), d[1]));
    case TG_IF:
    case TG_MIX: return tg_expr_combine(arena, expr->op, a, d[1], d[2]);
    default:
        return tg_op_arity(expr->op) == 1 ? OF(TG_MULTIPLY, slope_of(arena, expr), d[0])
                                          : NUMBER(0);
    }
}

const tg_expr *tg_expr_tangent(tg_arena *arena, const tg_expr *expr, int species, int terms) {
    return derive(arena, expr, &(direction){TG_OF_DENSITIES, -1, species, terms});
}

const tg_expr *tg_expr_partial(tg_arena *arena, const tg_expr *expr, tg_op leaf, int index) {
    return derive(arena, expr, &(direction){TG_USES(leaf), index, 0, 0});
}

const tg_expr *tg_expr_rate(tg_arena *arena, const tg_expr *expr, int species) {
    return derive(arena, expr,
                  &(direction){TG_USES(TG_DENSITY) | TG_USES(TG_TIME), -1, species, 0});
}

/* To first order, since a product of two such sizes would be vast. A gross that is a plain
 * magnitude says that nothing cancels. */
static const tg_expr *gross_of_product(tg_arena *arena, const tg_expr *product) {
    const tg_expr *a = product->argument[0], *b = product->argument[1];
    const tg_expr *first = tg_expr_gross(arena, a), *second = tg_expr_gross(arena, b);
    if (!first || !second || (first->op == TG_ABS && second->op == TG_ABS))
        return first && second ? OF(TG_ABS, product, NULL) : NULL;
    if (first->op == TG_ABS || second->op == TG_ABS)
        return OF(TG_MULTIPLY, first, second);
    return OF(TG_ADD, OF(TG_MULTIPLY, first, OF(TG_ABS, b, NULL)),
              OF(TG_MULTIPLY, OF(TG_ABS, a, NULL), second));
}

static const tg_expr *gross_of_power(tg_arena *arena, const tg_expr *power) {
    const tg_expr *a = power->argument[0], *b = power->argument[1], *base = tg_expr_gross(arena, a);
    if (!base || base->op == TG_ABS || b->op != TG_NUMBER || b->number < 2 ||
        b->number != floor(b->number))
        return base ? OF(TG_ABS, power, NULL) : NULL;
    return OF(TG_MULTIPLY, OF(TG_MULTIPLY, b, base),
              OF(TG_ABS, OF(TG_POWER, a, NUMBER(b->number - 1)), NULL));
}

const tg_expr *tg_expr_gross(tg_arena *arena, const tg_expr *expr) {
    if (!expr)
        return NULL;
    const tg_expr *size = OF(TG_ABS, expr, NULL), *a = expr->argument[0], *b = expr->argument[1];
    if (!(expr->uses & (TG_OF_DENSITIES | TG_USES(TG_TIME))))
        return size;
#define GROSS(part) tg_expr_gross(arena, part)
    switch (expr->op) {
    case TG_NEGATE:
    case TG_ABS: return GROSS(a);
    case TG_ADD:
    case TG_SUBTRACT:
    case TG_MOD: return OF(TG_ADD, GROSS(a), GROSS(b));
    case TG_MULTIPLY: return gross_of_product(arena, expr);
    case TG_DIVIDE: return OF(TG_DIVIDE, GROSS(a), OF(TG_ABS, b, NULL));
    case TG_POWER: return gross_of_power(arena, expr);
    case TG_EXP: return OF(TG_MULTIPLY, expr, OF(TG_ADD, &tg_one, GROSS(a)));
    case TG_LOG: return OF(TG_ADD, size, OF(TG_DIVIDE, GROSS(a), a));
    case TG_SIN:
    case TG_COS:
    case TG_TAN:
    case TG_ATAN:
    case TG_SINH:
    case TG_TANH: return OF(TG_ADD, size, GROSS(a));
    case TG_MIN: return tg_expr_combine(arena, TG_IF, OF(TG_LESS, a, b), GROSS(a), GROSS(b));
    case TG_MAX: return tg_expr_combine(arena, TG_IF, OF(TG_GREATER, a, b), GROSS(a), GROSS(b));
    case TG_IF: return tg_expr_combine(arena, TG_IF, a, GROSS(b), GROSS(expr->argument[2]));
    default: return size;
    }
}
