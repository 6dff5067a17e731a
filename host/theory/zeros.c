#include "theory/zeros.h"

#include <math.h>

enum { SAMPLES = TG_CELL_SAMPLES, DEEPEST = 22, MOST_CELLS = 40000 };

/* The last two show the odd terms that a 3 by 3 lattice cannot. */
const double tg_cell_places[SAMPLES][2] = {{0, 0},   {1, 0},     {-1, 0},    {0, 1},
                                           {0, -1},  {1, 1},     {1, -1},    {-1, 1},
                                           {-1, -1}, {0.5, 0.5}, {-0.5, 0.5}};

bool tg_fit_linear(tg_fit *fit, int layers) {
    double complex *rest = fit->rest, total = 0;
    fit->samples = layers * SAMPLES;
    fit->centre = rest[0];
    fit->along[0] = (rest[1] - rest[2]) / 2;
    fit->along[1] = (rest[3] - rest[4]) / 2;
    fit->along[2] = layers > 1 ? (rest[SAMPLES] - rest[2L * SAMPLES]) / 2 : 0;
    for (int k = 0; k < fit->samples; k++) {
        const double *place = tg_cell_places[k % SAMPLES];
        total += rest[k] -= fit->centre + place[0] * fit->along[0] + place[1] * fit->along[1] +
                            (k < SAMPLES       ? 0
                             : k < 2 * SAMPLES ? 1
                                               : -1) *
                                fit->along[2];
    }
    return isfinite(creal(total) + cimag(total));
}

static double largest_rest(const tg_fit *fit, double complex across) {
    double largest = 0;
    for (int k = 0; k < fit->samples; k++)
        largest = fmax(largest, fabs(tg_cross(across, fit->rest[k])));
    return largest;
}

bool tg_fit_excludes_zero(const tg_fit *fit) {
    const double complex directions[] = {1, I, fit->along[0], fit->along[1], fit->along[2]};
    for (int k = 0; k < 5; k++) {
        const double complex d = directions[k];
        const double linear = fabs(tg_cross(d, fit->along[0])) + fabs(tg_cross(d, fit->along[1])) +
                              fabs(tg_cross(d, fit->along[2]));
        if (fabs(tg_cross(d, fit->centre)) > 1.001 * linear + 2.5 * largest_rest(fit, d))
            return true;
    }
    return false;
}

bool tg_fit_is_regular(const tg_fit *fit, int first, int second) {
    const double complex a = fit->along[first], b = fit->along[second];
    return fmax(largest_rest(fit, a), largest_rest(fit, b)) <
           (fit->samples > SAMPLES ? 0.15 : 0.08) * fabs(tg_cross(a, b));
}

typedef struct {
    double at[2], size[2];
} cell;

static double complex sample(const tg_zeros *zeros, const cell *c, double x, double y) {
    return zeros->map(zeros->context, c->at[0] + x * c->size[0], c->at[1] + y * c->size[1]);
}

static void keep(tg_zeros *zeros, tg_zero zero) {
    for (size_t k = zeros->found.count; k-- > 0;) {
        const tg_zero *other = &zeros->found.items[k];
        bool same = true;
        for (int axis = 0; axis < 2; axis++) {
            const double reach = fmax(zero.size[axis] * (zero.simple ? 1e-7 : 64),
                                      other->size[axis] * (other->simple ? 1e-7 : 64));
            same = same &&
                   fabs(other->at[axis] - zero.at[axis]) <= reach + 1e-13 * fabs(zero.at[axis]);
        }
        if (same)
            return;
    }
    TG_APPEND(&zeros->found, zero);
}

/* Newton's method with the cell's own linear part; false if that is no good guide. */
static bool solve(tg_zeros *zeros, const cell *c, const tg_fit *fit) {
    const double area = tg_cross(fit->along[0], fit->along[1]);
    if (!tg_fit_is_regular(fit, 0, 1))
        return false;
    double x = 0, y = 0, step = INFINITY;
    for (int turn = 0; turn < 40 && step > 1e-14; turn++) {
        const double complex value = sample(zeros, c, x, y);
        const double dx = tg_cross(value, fit->along[1]) / area,
                     dy = tg_cross(fit->along[0], value) / area;
        if (fmax(fabs(dx), fabs(dy)) >= step && step < 1e-6)
            break;
        step = fmax(fabs(dx), fabs(dy));
        x -= dx;
        y -= dy;
        if (!(fmax(fabs(x), fabs(y)) < 1.6))
            return isfinite(x + y);
    }
    if (step < 1e-6 && fmax(fabs(x), fabs(y)) <= 1 + 1e-7)
        keep(zeros, (tg_zero){{c->at[0] + x * c->size[0], c->at[1] + y * c->size[1]},
                              {c->size[0], c->size[1]},
                              area > 0 ? 1 : -1,
                              true});
    return step < 1e-6;
}

/* A zero that no cell isolates is a multiple one, or a touch. */
static void keep_cluster(tg_zeros *zeros, const cell *c) {
    enum { AROUND = 256 };
    double turn = 0;
    double complex last = sample(zeros, c, 60, 0);
    for (int k = 1; k <= AROUND; k++) {
        const double complex next =
            sample(zeros, c, 60 * cos(2 * M_PI * k / AROUND), 60 * sin(2 * M_PI * k / AROUND));
        turn += remainder(carg(next) - carg(last), 2 * M_PI);
        last = next;
    }
    keep(zeros, (tg_zero){{c->at[0], c->at[1]},
                          {c->size[0], c->size[1]},
                          (int)lround(turn / (2 * M_PI)),
                          false});
}

static void search(tg_zeros *zeros, cell c, int depth, int *budget) {
    tg_fit fit;
    for (int k = 0; k < SAMPLES; k++)
        fit.rest[k] = sample(zeros, &c, tg_cell_places[k][0], tg_cell_places[k][1]);
    if (--*budget < 0 || !tg_fit_linear(&fit, 1)) {
        zeros->lost = true;
        return;
    }
    if (tg_fit_excludes_zero(&fit) || solve(zeros, &c, &fit))
        return;
    if (depth == DEEPEST) {
        *budget -= 400;
        keep_cluster(zeros, &c);
        return;
    }
    for (int k = 5; k < 9; k++) {
        const cell quarter = {.at = {c.at[0] + tg_cell_places[k][0] * c.size[0] / 2,
                                     c.at[1] + tg_cell_places[k][1] * c.size[1] / 2},
                              .size = {c.size[0] / 2, c.size[1] / 2}};
        search(zeros, quarter, depth + 1, budget);
    }
}

void tg_zeros_search(tg_zeros *zeros, const double low[2], const double high[2]) {
    int budget = MOST_CELLS;
    const cell whole = {.at = {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2},
                        .size = {(high[0] - low[0]) / 2, (high[1] - low[1]) / 2}};
    search(zeros, whole, 0, &budget);
}
