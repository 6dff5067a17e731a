/* A determinant of many species changes by a vast factor across a cell, but only the few roots near
 * that cell matter to it. The others make a factor exp(q), with q nearly a polynomial, and dividing
 * by any such factor moves no zero. So a cell is empty if the logarithm is nearly quadratic.
 * Failing that, the function is divided by the exponential that makes it linear along both axes,
 * and gets the tests of fit.h. The samples beside the centre tell the whole turns in the slopes,
 * and expose an oscillation that keeps time with the lattice. */
#include "theory/cell.h"

#include "theory/wide.h"

#include <math.h>

enum { BESIDE = TG_CELL_LOGARITHMS - 2 }; /* the first sample beside the centre */

#define NEAR (1.0 / 64)

/* What a quadratic may leave. The zero that hides best, a double one, leaves twice as much. */
#define MOST_RESIDUAL 0.14

/* What a linear map may leave, as a share of its larger slope. */
#define MOST_CURVATURE 0.25

/* The samples that follow the lattice. The first two stand where a zero hides from the others. */
static const double OFF_LATTICE[][2] = {{0.73, -0.66}, {-0.68, 0.71}, {NEAR, 0}, {0, NEAR}};

/* By axis, the lattice's three lines along it, each from 1 to -1. The first is through the centre.
 */
static const int LINES[2][3][3] = {{{1, 0, 2}, {5, 3, 7}, {6, 4, 8}},
                                   {{3, 0, 4}, {5, 1, 6}, {7, 2, 8}}};

double tg_cell_place(int sample, int axis) {
    return sample < TG_CELL_LATTICE ? tg_cell_places[sample][axis]
                                    : OFF_LATTICE[sample - TG_CELL_LATTICE][axis];
}

static double square(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static double complex second_difference(const double complex *logarithms, const int line[3]) {
    return tg_principal(logarithms[line[0]] + logarithms[line[2]] - 2 * logarithms[line[1]]);
}

/* A slope that is known up to whole turns, with those that suit the change beside the centre. */
static double complex unwind(double complex slope, double complex change_beside) {
    const double complex near = tg_principal(change_beside) / NEAR;
    return near + tg_principal(slope - near);
}

static bool is_quadratic(const double complex *logarithms, int count) {
    double complex slope[2], bend[2], residuals[TG_CELL_LOGARITHMS];
    for (int axis = 0; axis < 2; axis++) {
        bend[axis] = second_difference(logarithms, LINES[axis][0]) / 2;
        slope[axis] = logarithms[LINES[axis][0][0]] - logarithms[0] - bend[axis];
        if (count > BESIDE)
            slope[axis] = unwind(slope[axis], logarithms[BESIDE + axis] - logarithms[0]);
    }
    for (int k = TG_FIRST_CORNER; k < count; k++) {
        const double x = tg_cell_place(k, 0), y = tg_cell_place(k, 1);
        residuals[k] = logarithms[k] - logarithms[0] - x * (slope[0] + x * bend[0]) -
                       y * (slope[1] + y * bend[1]);
    }
    const double complex first = tg_principal(residuals[TG_FIRST_CORNER]);
    double complex twist = first;
    for (int k = TG_FIRST_CORNER + 1; k <= TG_LAST_CORNER; k++)
        twist += tg_principal(tg_cell_place(k, 0) * tg_cell_place(k, 1) * residuals[k] - first) / 4;
    for (int k = TG_FIRST_CORNER; k < count; k++) {
        const double complex left =
            tg_principal(residuals[k] - tg_cell_place(k, 0) * tg_cell_place(k, 1) * twist);
        if (!(square(left * (k < BESIDE ? 1 : 1 / NEAR)) <= MOST_RESIDUAL * MOST_RESIDUAL))
            return false;
    }
    return true;
}

/* Three samples along an axis fix (c + a x) exp(drift x), but for the sign of a. This gives the
 * drift for each sign. */
static void find_drifts(const double complex *logarithms, int count, int axis, double complex level,
                        double complex drifts[2]) {
    const double complex ahead = logarithms[LINES[axis][0][0]] - level,
                         behind = logarithms[LINES[axis][0][2]] - level,
                         c = cexp(logarithms[0] - level),
                         root = csqrt(c * c - cexp(ahead + behind));
    const double complex a = square(c + root) >= square(c - root) ? root : -root,
                         larger = tg_wide_log((tg_wide){c + a, 0});
    drifts[0] = ahead - larger;
    drifts[1] = larger - behind;
    for (int k = 0; k < 2 && count > BESIDE; k++)
        drifts[k] = unwind(drifts[k], logarithms[BESIDE + axis] - level -
                                          tg_wide_log((tg_wide){c + (k ? -a : a) * NEAR, 0}));
}

/* Fits what is left when the form's exponential is divided out. */
static bool fit_rest(const double complex *logarithms, int count, tg_cell_form *form) {
    tg_fit *fit = &form->fit;
    double complex rest[TG_CELL_LOGARITHMS], total = 0;
    for (int k = 0; k < count; k++)
        total += rest[k] = cexp(logarithms[k] - form->level - tg_cell_place(k, 0) * form->drift[0] -
                                tg_cell_place(k, 1) * form->drift[1]);
    fit->centre = rest[0];
    fit->along[0] = (rest[1] - rest[2]) / 2;
    fit->along[1] = (rest[3] - rest[4]) / 2;
    fit->along[2] = 0;
    fit->samples = 0;
    for (int k = TG_FIRST_CORNER; k < count; k++) /* nothing is left on the lattice's axes */
        fit->residuals[fit->samples++] =
            (k < BESIDE ? 1 : 1 / NEAR) * (rest[k] - rest[0] - tg_cell_place(k, 0) * fit->along[0] -
                                           tg_cell_place(k, 1) * fit->along[1]);
    return isfinite(creal(total) + cimag(total));
}

/* Where the rest is far from linear, the samples say too little of what lies between them. */
static bool is_near_linear(const tg_fit *fit) {
    const double size = fmax(square(fit->along[0]), square(fit->along[1]));
    for (int k = 0; k < fit->samples; k++) {
        if (square(fit->residuals[k]) > MOST_CURVATURE * MOST_CURVATURE * size)
            return false;
    }
    return true;
}

tg_cell_verdict tg_cell_judge(const double complex *logarithms, int count, tg_cell_form *form) {
    if (is_quadratic(logarithms, count))
        return TG_CELL_EMPTY;
    form->level =
        fmax(creal(logarithms[0]),
             fmax(creal(logarithms[1] + logarithms[2]), creal(logarithms[3] + logarithms[4])) / 2);
    double complex drifts[2][2];
    for (int axis = 0; axis < 2; axis++)
        find_drifts(logarithms, count, axis, form->level, drifts[axis]);
    for (int signs = 0; signs < 4; signs++) {
        form->drift[0] = drifts[0][signs % 2];
        form->drift[1] = drifts[1][signs / 2];
        if (!fit_rest(logarithms, count, form) || !is_near_linear(&form->fit))
            continue;
        if (tg_fit_excludes_zero(&form->fit))
            return TG_CELL_EMPTY;
        if (tg_fit_is_regular(&form->fit, 0, 1))
            return TG_CELL_REGULAR;
    }
    return TG_CELL_UNCLEAR;
}

double tg_cell_bend(const double complex *logarithms, int count, int axis) {
    double largest = 0;
    for (int line = 0; line < 3; line++) {
        const double size = square(second_difference(logarithms, LINES[axis][line]));
        largest = isfinite(size) ? fmax(largest, size) : largest;
    }
    if (count > BESIDE) {
        const double size =
            square(tg_principal(tg_principal(logarithms[BESIDE + axis] - logarithms[0]) / NEAR -
                                (logarithms[LINES[axis][0][0]] - logarithms[0])));
        largest = isfinite(size) ? fmax(largest, fmin(size, 1)) : largest;
    }
    return sqrt(largest);
}
