/* Zeros that try to hide from the samples of a cell. */
#include "theory/cell.h"
#include "theory/zeros.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

static double between(double low, double high) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(state >> 11) / 0x1p53;
}

static double complex within(double size) {
    const double real = between(-size, size);
    return CMPLX(real, between(-size, size));
}

/* Judges a product of factors that each vanish within `reach` of the centre, and the first in the
 * cell, if `coincide` at one place, under a steep and curved exponential. */
static tg_cell_verdict judge_product(int factors, double reach, bool coincide) {
    double complex logarithms[TG_CELL_LOGARITHMS], zero = 0, skew = 0;
    const double complex drift[2] = {within(30), within(30)},
                         bend[3] = {within(1), within(1), within(1)};
    const double curved = pow(between(0, 1), 3);
    for (int k = 0; k < TG_CELL_LOGARITHMS; k++) {
        const double x = tg_cell_place(k, 0), y = tg_cell_place(k, 1);
        logarithms[k] = x * drift[0] + y * drift[1] +
                        curved * (x * x * bend[0] + x * y * bend[1] + y * y * bend[2]);
    }
    for (int n = 0; n < factors; n++) {
        zero = n && coincide ? zero : within(n ? reach : 1);
        skew = n && coincide ? skew : cexp(within(5));
        for (int k = 0; k < TG_CELL_LOGARITHMS; k++)
            logarithms[k] += clog(tg_cell_place(k, 0) - creal(zero) +
                                  skew * (tg_cell_place(k, 1) - cimag(zero)));
    }
    tg_cell_form form;
    return tg_cell_judge(logarithms, TG_CELL_LOGARITHMS, &form);
}

static void a_cell_with_a_zero_is_never_empty(void **state) {
    (void)state;
    for (int trial = 0; trial < 150000; trial++)
        assert_int_not_equal(judge_product(1 + trial % 4, 3, false), TG_CELL_EMPTY);
}

static void a_cell_with_several_zeros_is_always_unclear(void **state) {
    (void)state;
    for (int trial = 0; trial < 150000; trial++)
        assert_int_equal(judge_product(2 + trial % 3 / 2, 1, trial % 2), TG_CELL_UNCLEAR);
}

/* It has a period that divides the lattice's spacing, and a zero in each period. */
static double complex in_step(void *context, double x, double y) {
    return clog(1 + cexp(x - 0.3 + 2 * M_PI * I * *(const int *)context * y));
}

static void an_oscillation_in_step_with_the_lattice_is_seen(void **state) {
    (void)state;
    for (int waves = 1; waves <= 16; waves++) {
        tg_zeros zeros = {.logarithm = in_step, .context = &waves, .most_cells = 100000};
        assert_true(tg_zeros_search(&zeros, (double[]){-1, -1}, (double[]){1, 1}));
        assert_int_equal(zeros.found.count, 2 * waves);
        free(zeros.found.items);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cell_with_a_zero_is_never_empty),
        cmocka_unit_test(a_cell_with_several_zeros_is_always_unclear),
        cmocka_unit_test(an_oscillation_in_step_with_the_lattice_is_seen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
