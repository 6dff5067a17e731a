#include "expr/tape.h"

#include "expr/evaluate.h"
#include "expr/functions.h"

#include <math.h>

static int count_steps(const tg_expr *expr) {
    int count = 1;
    for (int n = 0; n < tg_op_arity(expr->op) && expr->uses & TG_OF_DENSITIES; n++)
        count += count_steps(expr->argument[n]);
    return count;
}

static int lay_out(tg_tape *tape, const tg_expr *expr, int species) {
    tg_tape_step step = {.op = expr->uses & TG_OF_DENSITIES ? expr->op : TG_NUMBER, .expr = expr};
    for (int n = 0; n < tg_op_arity(step.op); n++)
        step.argument[n] = lay_out(tape, expr->argument[n], species);
    if (step.op == TG_DENSITY || step.op == TG_DELAYED) {
        step.argument[0] = expr->index + (step.op == TG_DELAYED ? species : 0);
        step.op = TG_DENSITY;
    }
    tape->steps[tape->count] = step;
    return tape->count++;
}

bool tg_tape_create(tg_tape *tape, const tg_expr *expr, int species, tg_arena *arena) {
    if (!expr)
        return false;
    *tape =
        (tg_tape){.steps = tg_arena_take(arena, (size_t)count_steps(expr), sizeof(tg_tape_step))};
    if (tape->steps)
        lay_out(tape, expr, species);
    return tape->steps != NULL;
}

static bool is_corner(tg_op op, double a, double b) {
    if (op == TG_POWER)
        return a == 0 && b != floor(b);
    if (op == TG_SQRT)
        return a == 0;
    const tg_function *function = tg_function_of(op);
    return a == b && (!function || function->smoothness == TG_KINKED);
}

static double apply(tg_tape *tape, const tg_tape_step *step) {
    const double a = tape->steps[step->argument[0]].value,
                 b = tg_op_arity(step->op) > 1 ? tape->steps[step->argument[1]].value : 0;
    switch (step->op) {
    case TG_NEGATE: return -a;
    case TG_ADD: return a + b;
    case TG_SUBTRACT: return a - b;
    case TG_MULTIPLY: return a * b;
    case TG_DIVIDE: return a / b;
    case TG_IF: return a != 0 ? b : tape->steps[step->argument[2]].value;
    default: tape->cornered |= is_corner(step->op, a, b); return tg_op_apply(step->op, a, b);
    }
}

double tg_tape_evaluate(tg_tape *tape, const double *parameters, const double *variables) {
    const tg_scope scope = {.parameters = parameters, .time = tape->time};
    tape->cornered = false;
    for (tg_tape_step *step = tape->steps; step < tape->steps + tape->count; step++) {
        step->adjoint = 0;
        step->value = step->op == TG_DENSITY  ? variables[step->argument[0]]
                      : step->op == TG_NUMBER ? tg_expr_evaluate(step->expr, &scope)
                                              : apply(tape, step);
    }
    return tape->steps[tape->count - 1].value;
}

/* A function's derivative by one argument, from its Taylor series. */
static double slope_of_call(const tg_tape_step *step, double a, double b, int by) {
    const tg_function *function = tg_function_of(step->op);
    if (!function || !function->jet)
        return 0;
    return creal(function->jet(step->value, (tg_jet[]){{a, {by == 0}}, {b, {by == 1}}}).d[0]);
}

/* Each step is the argument of just one other, so its adjoint is set once. */
static void hand_down(tg_tape *tape, const tg_tape_step *step) {
    tg_tape_step *a = &tape->steps[step->argument[0]], *b = &tape->steps[step->argument[1]];
    const double adjoint = step->adjoint;
    switch (step->op) {
    case TG_NEGATE: a->adjoint = -adjoint; break;
    case TG_ADD: a->adjoint = b->adjoint = adjoint; break;
    case TG_SUBTRACT: b->adjoint = -(a->adjoint = adjoint); break;
    case TG_MULTIPLY:
        a->adjoint = adjoint * b->value;
        b->adjoint = adjoint * a->value;
        break;
    case TG_DIVIDE: b->adjoint = -(a->adjoint = adjoint / b->value) * step->value; break;
    case TG_POWER:
        a->adjoint = b->value == 0 ? 0 : adjoint * b->value * pow(a->value, b->value - 1);
        if (b->op != TG_NUMBER && step->value != 0)
            b->adjoint = adjoint * step->value * log(a->value);
        break;
    case TG_IF: tape->steps[step->argument[a->value != 0 ? 1 : 2]].adjoint = adjoint; break;
    default:
        for (int n = 0; n < tg_op_arity(step->op); n++)
            (n ? b : a)->adjoint = adjoint * slope_of_call(step, a->value, b->value, n);
    }
}

/* What a step's rounding adds to the formula's gross size. */
static double own_gross(const tg_tape_step *step) {
    return step->value != 0 ? fabs(step->adjoint * step->value) : 0;
}

double tg_tape_differentiate(tg_tape *tape, double *gradient) {
    double gross = 0;
    tape->steps[tape->count - 1].adjoint = 1;
    for (int k = tape->count - 1; k >= 0; k--) {
        const tg_tape_step *step = &tape->steps[k];
        if (step->adjoint == 0 || step->op == TG_NUMBER)
            continue;
        gross += own_gross(step);
        if (step->op == TG_DENSITY)
            gradient[step->argument[0]] += step->adjoint;
        else
            hand_down(tape, step);
    }
    return gross;
}

static double gross_of(const tg_tape *tape, int place) {
    const tg_tape_step *step = &tape->steps[place];
    double gross = own_gross(step);
    for (int n = 0; n < tg_op_arity(step->op); n++)
        gross += gross_of(tape, step->argument[n]);
    return gross;
}

static double least_term(const tg_tape *tape, int place) {
    const tg_tape_step *step = &tape->steps[place];
    if (step->op != TG_ADD && step->op != TG_SUBTRACT) {
        const double gross = gross_of(tape, place);
        return gross > 0 ? gross : INFINITY;
    }
    return fmin(least_term(tape, step->argument[0]), least_term(tape, step->argument[1]));
}

double tg_tape_least_term(const tg_tape *tape) {
    return least_term(tape, tape->count - 1);
}
