/* Narrowing bounds each step from its arguments, and then goes back over the steps and bounds each
 * argument from the result: HC4-revise, of Benhamou, Goualard, Granvilliers and Puget, Revising
 * hull and box consistency, Proceedings of ICLP 1999, 230-244. */
#include "expr/tape_range.h"

#include "expr/algebra.h"
#include "expr/evaluate.h"
#include "expr/functions.h"
#include "expr/range.h"

#include <float.h>
#include <string.h>

/* Sizes near the end of the range of numbers. */
#define VAST 1e250
#define BRINK 1e307

static const tg_range ZERO = {0, 0}, ONE = {1, 1};

/* Widens by more than one operation rounds. An end that overflowed is brought back, since the
 * number itself is finite. */
static inline tg_range outward(tg_range a) {
    return (tg_range){a.low > DBL_MAX ? DBL_MAX : a.low - 2 * DBL_EPSILON * fabs(a.low),
                      a.high < -DBL_MAX ? -DBL_MAX : a.high + 2 * DBL_EPSILON * fabs(a.high)};
}

static inline tg_range negated(tg_range a) {
    return (tg_range){-a.high, -a.low};
}

static inline tg_range sum(tg_range a, tg_range b) {
    return outward((tg_range){a.low + b.low, a.high + b.high});
}

static inline tg_range product(tg_range a, tg_range b) {
    if (a.low > 0 && b.low > 0)
        return outward((tg_range){a.low * b.low, a.high * b.high});
    return outward(tg_op_range(TG_MULTIPLY, a, b));
}

static inline tg_range of(tg_op op, tg_range a, tg_range b) {
    return outward(tg_op_range(op, a, b));
}

static bool holds_zero(tg_range a) {
    return a.low <= 0 && a.high >= 0;
}

static bool is_zero(tg_range a) {
    return a.low == 0 && a.high == 0;
}

static bool is_logic(tg_op op) {
    return op == TG_NOT || (op >= TG_LESS && op <= TG_OR);
}

/* In these formulas the call's arguments are the densities 0 and 1. */
static bool add_derivatives(tg_tape_range *bounds, int step, tg_arena *arena) {
    const tg_op op = bounds->tape.steps[step].op;
    const tg_function *function = tg_function_of(op);
    bounds->algebraic &= function ? op == TG_SQRT || op == TG_LOG : !is_logic(op) && op != TG_IF;
    if (!function || !function->derivative)
        return true;
    const tg_expr *call = tg_expr_apply(arena, op, tg_expr_leaf(arena, TG_DENSITY, 0),
                                        tg_expr_leaf(arena, TG_DENSITY, 1), NULL);
    if (!call)
        return false;
    bounds->by_first[step] =
        function->derivative(arena, call, (const tg_expr *[]){&tg_one, &tg_zero});
    bounds->by_second[step] =
        function->derivative(arena, call, (const tg_expr *[]){&tg_zero, &tg_one});
    return bounds->by_first[step] && bounds->by_second[step];
}

bool tg_tape_range_create(tg_tape_range *bounds, const tg_expr *expr, int species,
                          const double *parameters, tg_arena *arena) {
    if (!tg_tape_create(&bounds->tape, expr, species, arena))
        return false;
    const size_t count = (size_t)bounds->tape.count;
    bounds->ranges = tg_arena_take(arena, count, sizeof(tg_range));
    bounds->spare = tg_arena_take(arena, count, sizeof(tg_range));
    bounds->by_first = tg_arena_take(arena, count, sizeof(tg_expr *));
    bounds->by_second = tg_arena_take(arena, count, sizeof(tg_expr *));
    bounds->algebraic = true;
    bool made = bounds->ranges && bounds->spare && bounds->by_first && bounds->by_second;
    for (int k = 0; k < (int)count && made; k++) {
        const tg_tape_step *step = &bounds->tape.steps[k];
        if (step->op == TG_NUMBER) {
            const double value =
                tg_expr_evaluate(step->expr, &(tg_scope){.parameters = parameters});
            bounds->ranges[k] = tg_range_between(value, value);
        }
        made = add_derivatives(bounds, k, arena);
    }
    return made;
}

static inline tg_range apply(const tg_tape_step *step, const tg_range *ranges) {
    const tg_range a = ranges[step->argument[0]], b = ranges[step->argument[1]];
    switch (step->op) {
    case TG_NEGATE: return negated(a);
    case TG_ADD: return sum(a, b);
    case TG_SUBTRACT: return sum(a, negated(b));
    case TG_MULTIPLY: return product(a, b);
    case TG_IF:
        return !holds_zero(a) ? b
               : is_zero(a)   ? ranges[step->argument[2]]
                              : tg_range_hull(b, ranges[step->argument[2]]);
    default:
        return is_logic(step->op) || step->op == TG_FLOOR ? tg_op_range(step->op, a, b)
                                                          : of(step->op, a, b);
    }
}

tg_range tg_tape_range_evaluate(tg_tape_range *bounds, const tg_range *box) {
    const tg_tape *tape = &bounds->tape;
    for (int k = 0; k < tape->count; k++) {
        const tg_tape_step *step = &tape->steps[k];
        if (step->op != TG_NUMBER)
            bounds->ranges[k] =
                step->op == TG_DENSITY ? box[step->argument[0]] : apply(step, bounds->ranges);
    }
    return bounds->ranges[tape->count - 1];
}

/* ---- Derivatives ---- */

static tg_range argument_range(const void *context, const tg_expr *leaf) {
    return ((const tg_range *)context)[leaf->index];
}

static tg_range slope_of_call(const tg_tape_range *bounds, int k, const tg_range x[2], int by) {
    const tg_op op = bounds->tape.steps[k].op;
    const tg_range level =
        op == TG_MOD ? tg_op_range(TG_FLOOR, of(TG_DIVIDE, x[0], x[1]), ZERO) : bounds->ranges[k];
    if ((is_logic(op) || op == TG_FLOOR || op == TG_MOD) && level.low != level.high)
        return TG_ALL_REALS;
    const tg_expr *slope = (by ? bounds->by_second : bounds->by_first)[k];
    return slope ? outward(outward(tg_expr_range(slope, argument_range, x))) : ZERO;
}

static void hand_down(tg_tape_range *bounds, int k) {
    const tg_tape_step *step = &bounds->tape.steps[k];
    const int *to = step->argument;
    tg_range *adjoints = bounds->spare;
    const tg_range adjoint = adjoints[k], own = bounds->ranges[k],
                   x[2] = {bounds->ranges[to[0]], bounds->ranges[to[1]]};
    switch (step->op) {
    case TG_NEGATE: adjoints[to[0]] = negated(adjoint); break;
    case TG_ADD: adjoints[to[0]] = adjoints[to[1]] = adjoint; break;
    case TG_SUBTRACT: adjoints[to[1]] = negated(adjoints[to[0]] = adjoint); break;
    case TG_MULTIPLY:
        for (int n = 0; n < 2; n++) {
            if (bounds->tape.steps[to[n]].op != TG_NUMBER)
                adjoints[to[n]] = product(adjoint, x[1 - n]);
        }
        break;
    case TG_DIVIDE:
        adjoints[to[0]] = of(TG_DIVIDE, adjoint, x[1]);
        adjoints[to[1]] = negated(product(adjoints[to[0]], own));
        break;
    case TG_POWER:
        adjoints[to[0]] = product(product(adjoint, x[1]),
                                  of(TG_POWER, x[0], (tg_range){x[1].low - 1, x[1].high - 1}));
        if (bounds->tape.steps[to[1]].op != TG_NUMBER)
            adjoints[to[1]] = product(product(adjoint, own), of(TG_LOG, x[0], ZERO));
        break;
    case TG_IF:
        if (holds_zero(x[0]) && !is_zero(x[0])) {
            adjoints[to[0]] = TG_ALL_REALS;
            adjoints[to[1]] = adjoints[to[2]] = tg_range_hull(adjoint, ZERO);
        } else {
            adjoints[to[is_zero(x[0]) ? 2 : 1]] = adjoint;
        }
        break;
    default:
        for (int n = 0; n < tg_op_arity(step->op); n++)
            adjoints[to[n]] = product(adjoint, slope_of_call(bounds, k, x, n));
    }
}

void tg_tape_range_differentiate(tg_tape_range *bounds, tg_range *gradient) {
    const tg_tape *tape = &bounds->tape;
    memset(bounds->spare, 0, (size_t)tape->count * sizeof(tg_range));
    bounds->spare[tape->count - 1] = ONE;
    for (int k = tape->count - 1; k >= 0; k--) {
        const tg_tape_step *step = &tape->steps[k];
        if (step->op == TG_NUMBER || is_zero(bounds->spare[k]))
            continue;
        if (step->op == TG_DENSITY)
            gradient[step->argument[0]] = sum(gradient[step->argument[0]], bounds->spare[k]);
        else
            hand_down(bounds, k);
    }
}

/* ---- Narrowing ---- */

/* Bounds on x, given that x*factor = result. */
static tg_range other_factor(tg_range result, tg_range factor) {
    return holds_zero(result) && holds_zero(factor) ? TG_ALL_REALS : of(TG_DIVIDE, result, factor);
}

/* The rounding of 1/exponent grows with the logarithm of the result, hence the wider margin. */
static tg_range base_of_power(tg_range result, tg_range base, tg_range exponent) {
    if (base.low < 0 || exponent.low != exponent.high || exponent.low == 0)
        return TG_ALL_REALS;
    const tg_range root = tg_range_between(pow(fmax(result.low, 0), 1 / exponent.low),
                                           pow(fmax(result.high, DBL_MIN), 1 / exponent.low));
    return outward((tg_range){root.low * (1 - 1e-13), root.high * (1 + 1e-13)});
}

/* Bounds on one argument of a step whose result lies in `z`. */
static tg_range invert(tg_op op, tg_range z, const tg_range x[2], int n) {
    switch (op) {
    case TG_NEGATE: return negated(z);
    case TG_ADD: return sum(z, negated(x[1 - n]));
    case TG_SUBTRACT: return n ? sum(x[0], negated(z)) : sum(z, x[1]);
    case TG_MULTIPLY: return other_factor(z, x[1 - n]);
    case TG_DIVIDE: return n ? other_factor(x[0], z) : product(z, x[1]);
    case TG_POWER: return n ? TG_ALL_REALS : base_of_power(z, x[0], x[1]);
    case TG_SQRT: return base_of_power(z, x[0], (tg_range){0.5, 0.5});
    case TG_EXP: return of(TG_LOG, (tg_range){z.low, fmax(z.high, DBL_MIN)}, ZERO);
    case TG_LOG: return of(TG_EXP, z, ZERO);
    default: return TG_ALL_REALS;
    }
}

/* False if nothing is left. */
static inline bool intersect(tg_range *a, tg_range b) {
    *a = (tg_range){b.low > a->low ? b.low : a->low, b.high < a->high ? b.high : a->high};
    return a->low <= a->high;
}

/* Whether a step overflows in the box, and is on the brink of that in the rest of it. */
static bool overflows(const tg_tape_range *bounds, int k) {
    const tg_tape_step *step = &bounds->tape.steps[k];
    const tg_range size = tg_range_absolute(bounds->ranges[k]);
    if (isfinite(size.high) || size.low >= BRINK)
        return isinf(size.high);
    const bool either = step->op == TG_ADD || step->op == TG_SUBTRACT || step->op == TG_MULTIPLY,
               first = either || step->op == TG_NEGATE || step->op == TG_DIVIDE;
    return (first && overflows(bounds, step->argument[0])) ||
           (either && overflows(bounds, step->argument[1]));
}

/* A steep Hill function is infinity over infinity at vast densities. A branch of an `if` may not be
 * the one that is taken. */
static bool is_undefined(const tg_tape_range *bounds) {
    bool undefined = false;
    for (const tg_tape_step *step = bounds->tape.steps;
         step < bounds->tape.steps + bounds->tape.count; step++) {
        if (step->op == TG_IF)
            return false;
        undefined |= step->op == TG_DIVIDE &&
                     tg_range_absolute(bounds->ranges[step->argument[1]]).low > VAST &&
                     overflows(bounds, step->argument[0]);
    }
    return undefined;
}

bool tg_tape_range_narrow(tg_tape_range *bounds, tg_range allowed, tg_range *box) {
    const tg_tape *tape = &bounds->tape;
    const tg_range *ranges = bounds->ranges;
    tg_range *narrowed = bounds->spare;
    tg_tape_range_evaluate(bounds, box);
    memcpy(narrowed, ranges, (size_t)tape->count * sizeof *narrowed);
    bool left = intersect(&narrowed[tape->count - 1], allowed);
    if (left && is_undefined(bounds)) {
        bounds->overflowed = true;
        return false;
    }
    for (int k = tape->count - 1; k >= 0 && left; k--) {
        const tg_tape_step *step = &tape->steps[k];
        if (narrowed[k].low == ranges[k].low && narrowed[k].high == ranges[k].high)
            continue;
        if (step->op == TG_DENSITY) {
            left = intersect(&box[step->argument[0]], narrowed[k]);
            continue;
        }
        const tg_range x[2] = {ranges[step->argument[0]], ranges[step->argument[1]]};
        for (int n = 0; n < tg_op_arity(step->op) && n < 2 && left; n++) {
            if (tape->steps[step->argument[n]].op != TG_NUMBER)
                left = intersect(&narrowed[step->argument[n]], invert(step->op, narrowed[k], x, n));
        }
    }
    return left;
}
