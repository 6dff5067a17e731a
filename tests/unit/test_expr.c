/* The expression language: what formulas mean, what is refused, and how they print. */
#include "base/error.h"
#include "base/text.h"
#include "expr/derivative.h"
#include "expr/evaluate.h"
#include "expr/expr.h"
#include "expr/functions.h"
#include "expr/interval.h"
#include "expr/parse.h"
#include "expr/range.h"
#include "expr/series.h"
#include "expr/tape_range.h"
#include "model/case.h"
#include "model/formula.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* A case with parameters a = 2, b = 3 and τ = 0.5, the axis x, and the species u. Only
 * random trees hold the other species. */
static tg_parameter parameters[] = {{.name = "a"}, {.name = "b"}, {.name = "τ"}};
static tg_species species[] = {{.name = "u"}, {.name = "v"}, {.name = "w"}};
static tg_delay delays[1];
static tg_term terms[1];
static tg_case model = {.parameter_count = TG_COUNT(parameters),
                        .parameters = parameters,
                        .species = species,
                        .delays = delays,
                        .terms = terms};
static const tg_scope scope = {.parameters = (const double[]){2, 3, 0.5},
                               .time = 7,
                               .position = {0.25},
                               .densities = (const double[]){5},
                               .delayed = (const double[]){11},
                               .noise = (const double[]){-0.5}};

static tg_error error;
static size_t fault_offset;

static int keep_delay(void *context, int which, const tg_expr *delay, size_t offset) {
    (void)context, (void)which, (void)offset;
    delays[0].length.expr = delay;
    return 0;
}

static const tg_expr *try_parse(const char *text) {
    tg_symbol symbols[] = {
        {.name = "a", .leaf = TG_PARAMETER},
        {.name = "b", .leaf = TG_PARAMETER, .index = 1},
        {.name = "τ", .leaf = TG_PARAMETER, .index = 2},
        {.name = "t", .leaf = TG_TIME},
        {.name = "x", .leaf = TG_COORDINATE},
        {.name = "u", .leaf = TG_DENSITY},
    };
    const tg_vocabulary vocabulary = {.symbols = symbols,
                                      .symbol_count = TG_COUNT(symbols),
                                      .allowed = ~0U,
                                      .subject = "the formula",
                                      .find_term = keep_delay};
    const tg_expr *expr;
    const tg_status status =
        tg_expr_parse(&model.arena, text, &vocabulary, &expr, &fault_offset, &error);
    assert_int_not_equal(status, TG_FAILED);
    return status == TG_OK ? expr : NULL;
}

static const tg_expr *parse(const char *text) {
    const tg_expr *expr = try_parse(text);
    if (!expr)
        fail_msg("%s: %s", text, error.message);
    return expr;
}

static const char *printed(const tg_expr *expr) {
    tg_text text = {0};
    tg_case_print_formula(&model, expr, &text);
    const char *kept = tg_arena_string(&model.arena, text.data, text.size);
    tg_text_free(&text);
    return kept;
}

static void expect_result(const char *text, double expected) {
    const double value = tg_expr_evaluate(parse(text), &scope);
    if (value != expected && !(isnan(value) && isnan(expected)))
        fail_msg("%s is %.17g, not %.17g", text, value, expected);
}

static void expect_fault(const char *text, size_t offset, const char *words) {
    if (try_parse(text))
        fail_msg("%s was accepted", text);
    if (fault_offset != offset || !strstr(error.message, words))
        fail_msg("%s: at %zu: %s", text, fault_offset, error.message);
}

static unsigned draw(unsigned count) {
    static uint64_t seed = 1;
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(seed >> 33) % count;
}

static void operators_bind_as_in_mathematics(void **state) {
    (void)state;
    expect_result("1 + 2*3", 7);
    expect_result("10 - 3 - 2", 5);
    expect_result("12/3/2", 2);
    expect_result("1/2", 0.5);
    expect_result("-a^2", -4);
    expect_result("2^3^2", 512);
    expect_result("2**3**2", 512);
    expect_result("2^-1*4", 2);
    expect_result("a*-b + +1", -5);
    expect_result("1 + 1 == a", 1);
    expect_result("1 or 1 and 0", 1);
    expect_result("not a < b", 0);
    expect_result("not 0 and 0", 0);
    expect_result("(a <= 2) + (a >= 3) + (a != b) + (b > a)", 3);
}

static void names_and_functions_have_their_values(void **state) {
    (void)state;
    expect_result("τ + t + x + u + noise()", 12.25);
    expect_result("u(t) + u(t - 0) + u(t - τ)", 21);
    expect_result("cos(pi) + sqrt(16) + abs(-3) + floor(-0.5)", 5);
    expect_result("exp(0) + log(1) + cosh(0) + sin(0) + tan(0) + atan(0) + sinh(0) + tanh(0)", 2);
    expect_result("min(4, a, b) + max(1, b)", 5);
    expect_result("mod(-1, 3)", 2);
    expect_result("mod(1, -3)", -2);
    expect_result("if(a > b, 0/0, 4)", 4);
}

static void min_and_max_hand_on_nan(void **state) {
    (void)state;
    expect_result("min(0/0, 1)", NAN);
    expect_result("min(1, 0/0)", NAN);
    expect_result("max(0/0, 1)", NAN);
    expect_result("max(1, 0/0)", NAN);
}

/* A call whose arguments all follow u; NULL unless the operation is in the table of functions. */
static const tg_expr *call_of(tg_op op) {
    const tg_function *function = tg_function_of(op);
    if (!function)
        return NULL;
    assert_true(tg_op_arity(op) == 1 ? function->unary && !function->binary
                                     : function->binary && !function->unary);
    char text[64];
    tg_format(text, sizeof text, tg_op_arity(op) == 1 ? "%s(u)" : "%s(u, 0.5 + u/4)",
              function->name);
    return parse(text);
}

static double value_at(const tg_expr *expr, double u) {
    return tg_expr_evaluate(expr, &(tg_scope){.densities = &u});
}

static void expect_derivatives(const tg_expr *call, double u) {
    /* With u + z + w, the series holds f', f''/2 and f'''/2. */
    const tg_series along = {.term = {[TG_CONSTANT] = u, [TG_Z] = 1, [TG_W] = 1}},
                    series = tg_expr_series(call, &scope, &along, NULL);
    const double complex derivatives[] = {series.term[TG_Z], 2 * series.term[TG_ZZ],
                                          2 * series.term[TG_ZZW]};
    const double h = 1e-6;
    const tg_expr *expr = call;
    for (int order = 0; order < 3; order++) {
        const double quotient = (value_at(expr, u + h) - value_at(expr, u - h)) / (2 * h);
        expr = tg_expr_partial(&model.arena, expr, TG_DENSITY, 0);
        const double allowed = 1e-6 * (1 + fabs(quotient));
        if (!(fabs(value_at(expr, u) - quotient) < allowed &&
              cabs(derivatives[order] - quotient) < allowed))
            fail_msg("derivative %d of %s at u = %g", order + 1, printed(call), u);
    }
}

static void every_function_has_the_derivatives_of_its_values(void **state) {
    (void)state;
    static const double points[] = {-1.3, -0.5, 0.3, 0.8, 2.6}; /* none is on a kink or a jump */
    for (tg_op op = 0; op < TG_OP_COUNT; op++) {
        const tg_expr *call = call_of(op);
        for (size_t i = 0; call && i < TG_COUNT(points); i++)
            if (!isnan(value_at(call, points[i])))
                expect_derivatives(call, points[i]);
    }
}

static tg_range given_range(const void *range, const tg_expr *leaf) {
    (void)leaf;
    return *(const tg_range *)range;
}

static void every_function_stays_within_its_bounds(void **state) {
    (void)state;
    for (tg_op op = 0; op < TG_OP_COUNT; op++) {
        const tg_expr *call = call_of(op);
        for (int trial = 0; call && trial < 2000; trial++) {
            const double u = draw(1000) / 100.0 - 5.005, value = value_at(call, u);
            const tg_range around = {u - draw(300) / 100.0, u + draw(300) / 100.0};
            const tg_range bounds = tg_expr_range(call, given_range, &around);
            if (value < bounds.low - 1e-12 || value > bounds.high + 1e-12)
                fail_msg("%s at u = %g, within %g to %g", printed(call), u, around.low,
                         around.high);
        }
    }
}

static void numbers_are_rounded_as_the_compiler_rounds_them(void **state) {
    (void)state;
    expect_result("0.1", 0.1);
    expect_result(".5 + 5.", 5.5);
    expect_result("1.25E+3", 1250);
    expect_result("010", 10);
    expect_result("123.456e-7", 123.456e-7);
    expect_result("1.7976931348623157e308", 1.7976931348623157e308);
    expect_result("1e-99999999999999999999", 0);
}

static void the_delay_is_t_minus_the_argument(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"u(t - τ)", "τ"},
        {"u(-τ + t)", "τ"},
        {"u(t - a - b)", "a + b"},
        {"u(t - (a + b))", "a + b"},
        {"u(t - 2*τ)", "2*τ"},
        {"u(-2*τ/3 + t)", "2*τ/3"},
        {"u(t + a - b)", "b - a"},
        {"u(t - (b - a))", "b - a"},
        {"u(-(a - t))", "a"},
        {"u(t + a)", "-a"},
        {"u(t - max(a, b))", "max(a, b)"},
    };
    for (size_t i = 0; i < TG_COUNT(cases); i++) {
        assert_int_equal(parse(cases[i][0])->op, TG_DELAYED);
        assert_string_equal(printed(delays[0].length.expr), cases[i][1]);
    }
}

static void a_delay_must_be_constant(void **state) {
    (void)state;
    expect_fault("u(t/2)", 2, "delay cannot vary with time");
    expect_fault("u(a - t)", 2, "delay cannot vary with time");
    expect_fault("u(t - sin(t))", 2, "delay cannot vary with time");
    expect_fault("u(t - x)", 2, "delay cannot vary in space");
    expect_fault("u(t - u)", 2, "delay cannot depend on densities");
    expect_fault("u(t - u(t - 1))", 2, "delay cannot depend on densities");
}

static void a_fault_names_its_token_and_the_remedy(void **state) {
    (void)state;
    expect_fault("0.3u", 3, "0.3*u");
    expect_fault("a(1 - u)", 1, "a*(");
    expect_fault("u(1 - u)", 1, "u*(");
    expect_fault("a*(1 - u", 2, "never closed");
    expect_fault("a)", 1, "closes nothing");
    expect_fault("a +", 2, "must follow '+'");
    expect_fault("  ", 2, "no value");
    expect_fault("1 + sqr(a)", 4, "did you mean 'sqrt'?");
    expect_fault("A", 0, "did you mean 'a'?");
    expect_fault("y", 0, "no such axis");
    expect_fault("sin*2", 0, "sin(...)");
    expect_fault("mod(a)", 0, "2 arguments");
    expect_fault("sin(a, b)", 0, "1 argument");
    expect_fault("0 < x < 1", 6, "do not chain");
    expect_fault("u²", 1, "write ^2");
    expect_fault("0,5", 1, "point");
    expect_fault("1e999", 0, "too large");
}

static void no_formula_is_deep_enough_to_overflow_the_stack(void **state) {
    (void)state;
    static const char *const pieces[] = {"(", "-", "+", "1+", "2^", "not ", "sin(", "u(t-"};
    for (size_t i = 0; i < TG_COUNT(pieces); i++) {
        tg_text text = {0};
        for (int k = 0; k < 100000; k++)
            tg_text_add(&text, pieces[i]);
        assert_null(try_parse(text.data));
        assert_non_null(strstr(error.message, "deep"));
        tg_text_free(&text);
    }
}

static void printing_drops_needless_brackets(void **state) {
    (void)state;
    assert_string_equal(printed(parse("((a*b))+(-(u**2))-(a-b)")), "a*b + -u^2 - (a - b)");
    assert_string_equal(printed(parse("(a^b)^(a^(-pi))")), "(a^b)^a^-pi");
    assert_string_equal(printed(parse("u(t-a-b)/(2*u)")), "u(t - (a + b))/(2*u)");
}

static const tg_expr *random_tree(int depth) {
    tg_arena *arena = &model.arena;
    if (depth == 0 || draw(6) == 0)
        return draw(2) ? tg_expr_leaf(arena, TG_PARAMETER, (int)draw(3))
                       : tg_expr_number(arena, ldexp(draw(1000) / 7.0, (int)draw(80) - 40));
    const tg_op op = draw(6) ? TG_NEGATE + draw(TG_IF - TG_NEGATE + 1) : TG_NEGATE;
    const tg_expr *arguments[3] = {NULL};
    for (int i = 0; i < tg_op_arity(op); i++)
        arguments[i] = random_tree(depth - 1);
    return tg_expr_apply(arena, op, arguments[0], arguments[1], arguments[2]);
}

static void a_printed_tree_parses_to_the_same_tree(void **state) {
    (void)state;
    for (int i = 0; i < 5000; i++) {
        const tg_expr *tree = random_tree(5);
        if (!tg_expr_equal(tree, parse(printed(tree))))
            fail_msg("%s", printed(tree));
    }
}

static void any_run_of_tokens_is_parsed_or_refused_within_its_text(void **state) {
    (void)state;
    static const char *const tokens[] = {"a",    "u",    "u(", "t",    "(", ")", "-",
                                         "+",    "*",    "^",  "<",    ",", "1", "2e",
                                         "not ", " or ", ".",  "min(", " ", "τ", "\xCF"};
    for (int i = 0; i < 20000; i++) {
        tg_text text = {0};
        for (unsigned count = 1 + draw(8); count; count--)
            tg_text_add(&text, tokens[draw(TG_COUNT(tokens))]);
        const tg_expr *expr = try_parse(text.data);
        if (expr)
            expect_result(printed(expr), tg_expr_evaluate(expr, &scope));
        else
            assert_in_range(fault_offset, 0, text.size);
        tg_text_free(&text);
    }
}

/* A formula of u and two more densities, from every operation that a reaction may hold. */
static const tg_expr *random_reaction(int depth) {
    if (depth == 0)
        return draw(3) ? tg_expr_leaf(&model.arena, TG_DENSITY, (int)draw(3))
                       : tg_expr_number(&model.arena, ((double)draw(13) - 4) / 2);
    const tg_op op = draw(2) ? TG_ADD + draw(5) : TG_NEGATE + draw(TG_IF - TG_NEGATE + 1);
    const tg_expr *arguments[3] = {NULL, NULL, NULL};
    for (int n = 0; n < tg_op_arity(op); n++)
        arguments[n] = random_reaction((int)draw((size_t)depth));
    return tg_expr_apply(&model.arena, op, arguments[0], arguments[1], arguments[2]);
}

static bool holds(tg_range range, double value, double slack) {
    return range.low - slack <= value && value <= range.high + slack;
}

/* Whatever bounds a box, or is left of it, must hold what is true at a point inside. */
static void a_tape_agrees_with_its_formula_and_its_bounds_lose_nothing(void **state) {
    (void)state;
    int tried = 0;
    for (int i = 0; i < 20000; i++) {
        const tg_expr *expr = random_reaction(4);
        double x[3], gradient[3] = {0};
        tg_range box[3], slopes[3] = {{0}};
        for (int k = 0; k < 3; k++) {
            const double reach = pow(10, -(double)draw(4));
            x[k] = ((double)draw(4000) - 1000.37) / 1000;
            box[k] = (tg_range){x[k] - reach * (double)draw(3), x[k] + reach * (double)draw(3)};
        }
        const tg_scope at = {.densities = x};
        tg_tape_range bounds;
        assert_true(tg_tape_range_create(&bounds, expr, 3, NULL, &model.arena));
        const double value = tg_tape_evaluate(&bounds.tape, NULL, x),
                     slack = 1e-14 * tg_tape_differentiate(&bounds.tape, gradient);
        bool defined = !bounds.tape.cornered && isfinite(slack);
        for (int k = 0; k < bounds.tape.count; k++)
            defined &= fabs(bounds.tape.steps[k].value) < 1e100;
        if (!defined)
            continue;
        tried++;
        assert_true(value == tg_expr_evaluate(expr, &at));
        assert_true(holds(tg_tape_range_evaluate(&bounds, box), value, slack));
        tg_tape_range_differentiate(&bounds, slopes);
        assert_true(tg_tape_range_narrow(&bounds, (tg_range){value - slack, value + slack}, box));
        for (int k = 0; k < 3; k++) {
            const double exact = tg_expr_evaluate(
                             tg_expr_partial(&model.arena, expr, TG_DENSITY, k), &at),
                         allowed = 1e-9 * fabs(exact) + 1e3 * slack / fabs(x[k]);
            if (isfinite(exact) &&
                !(fabs(gradient[k] - exact) <= allowed && holds(slopes[k], exact, allowed)))
                fail_msg("derivative %d of %s is %g, not %g within [%g, %g]", k, printed(expr),
                         exact, gradient[k], slopes[k].low, slopes[k].high);
            assert_true(holds(box[k], x[k], 0));
        }
    }
    assert_true(tried > 10000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(names_and_functions_have_their_values),
        cmocka_unit_test(min_and_max_hand_on_nan),
        cmocka_unit_test(every_function_has_the_derivatives_of_its_values),
        cmocka_unit_test(every_function_stays_within_its_bounds),
        cmocka_unit_test(a_tape_agrees_with_its_formula_and_its_bounds_lose_nothing),
        cmocka_unit_test(numbers_are_rounded_as_the_compiler_rounds_them),
        cmocka_unit_test(the_delay_is_t_minus_the_argument),
        cmocka_unit_test(a_delay_must_be_constant),
        cmocka_unit_test(a_fault_names_its_token_and_the_remedy),
        cmocka_unit_test(no_formula_is_deep_enough_to_overflow_the_stack),
        cmocka_unit_test(printing_drops_needless_brackets),
        cmocka_unit_test(a_printed_tree_parses_to_the_same_tree),
        cmocka_unit_test(any_run_of_tokens_is_parsed_or_refused_within_its_text),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    tg_arena_free(&model.arena);
    return failures;
}
