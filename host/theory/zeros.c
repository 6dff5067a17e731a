#include "theory/zeros.h"

#include "theory/cell.h"
#include "theory/wide.h"

#include <math.h>

enum {
    DEEP = 22,          /* a cell that was halved so often along both axes holds a cluster */
    DEEPEST = 44,       /* along one axis */
    CLUSTER_REACH = 60, /* in such cells */
    CLUSTER_COST = 400  /* in cells */
};

typedef struct {
    double at[2], size[2]; /* the centre and the half-widths */
    int depth[2];
    unsigned known; /* a bit for each sample that has been taken */
    double complex logarithms[TG_CELL_LOGARITHMS];
} cell;

static double complex sample(const tg_zeros *zeros, const cell *c, double x, double y) {
    return zeros->logarithm(zeros->context, c->at[0] + x * c->size[0], c->at[1] + y * c->size[1]);
}

/* Takes the first `count` samples, row by row since a new row costs more. False unless the map is
 * finite. */
static bool take_samples(const tg_zeros *zeros, cell *c, int count) {
    static const int order[TG_CELL_LOGARITHMS] = {4, 6, 8, 3, 5, 7, 0, 1, 2, 11, 12, 9, 10};
    for (int n = 0; n < count; n++) {
        const int k = order[n];
        if (c->known >> k & 1)
            continue;
        c->logarithms[k] = sample(zeros, c, tg_cell_place(k, 0), tg_cell_place(k, 1));
        c->known |= 1U << k;
        if (!(creal(c->logarithms[k]) < INFINITY))
            return false;
    }
    return true;
}

/* Whether a box about `at` lies in a zero's own. */
static bool takes_in(const tg_located_zero *zero, const double at[2], const double size[2]) {
    return fabs(at[0] - zero->at[0]) + size[0] <= zero->reach[0] + 1e-13 * fabs(at[0]) &&
           fabs(at[1] - zero->at[1]) + size[1] <= zero->reach[1] + 1e-13 * fabs(at[1]);
}

static bool is_known(const tg_located_zeros *list, const double at[2], const double size[2]) {
    for (size_t k = list->count; k-- > 0;) {
        if (takes_in(&list->items[k], at, size))
            return true;
    }
    return false;
}

static const double POINT[2] = {0, 0};

/* Adds a zero, unless it is among the first `count` of the list. Those of them that lie within its
 * reach have been counted in its winding number too. */
static void keep(tg_located_zeros *list, size_t count, tg_located_zero zero) {
    for (size_t k = 0; k < count; k++) {
        if (takes_in(&list->items[k], zero.at, POINT))
            return;
        zero.winding -= takes_in(&zero, list->items[k].at, POINT) ? list->items[k].winding : 0;
    }
    TG_APPEND(list, zero);
}

void tg_zeros_merge(tg_located_zeros *list, const tg_located_zeros *other) {
    const size_t before = list->count;
    for (size_t k = 0; k < other->count; k++)
        keep(list, before, other->items[k]);
    list->failed |= other->failed;
}

/* Newton's method, with the fit's slopes for the Jacobian. True if that settles the cell: it
 * converged, inside or outside, or it left the cell's neighbourhood. */
static bool solve(tg_zeros *zeros, const cell *c, const tg_cell_form *form) {
    const double complex *along = form->fit.along;
    const double area = tg_cross(along[0], along[1]);
    double x = 0, y = 0, step = INFINITY;
    for (int turn = 0; turn < 40 && step > 1e-14; turn++) {
        const double complex value = turn == 0 ? form->fit.centre
                                               : cexp(sample(zeros, c, x, y) - form->level -
                                                      x * form->drift[0] - y * form->drift[1]);
        const double dx = tg_cross(value, along[1]) / area, dy = tg_cross(along[0], value) / area;
        if (fmax(fabs(dx), fabs(dy)) >= step && step < 1e-6)
            break;
        step = fmax(fabs(dx), fabs(dy));
        x -= dx;
        y -= dy;
        if (!(fmax(fabs(x), fabs(y)) < 1.6))
            return isfinite(x + y);
        if (fmax(fabs(x), fabs(y)) > 1.001 + 10 * step && turn > 0)
            return true;
    }
    if (step < 1e-6 && fmax(fabs(x), fabs(y)) <= 1 + 1e-7)
        keep(&zeros->found, zeros->found.count,
             (tg_located_zero){{c->at[0] + x * c->size[0], c->at[1] + y * c->size[1]},
                               {1e-5 * c->size[0], 1e-5 * c->size[1]},
                               area > 0 ? 1 : -1,
                               true});
    return step < 1e-6;
}

/* The change of the map's argument from one place to another, with x + i y for a place. It is NaN
 * if the line meets a zero. */
static double turn_along(const tg_zeros *zeros, const cell *c, double complex from,
                         double complex to, double complex at_from, int depth) {
    const double complex middle = from + 0.47 * (to - from);
    const double complex at_middle = sample(zeros, c, creal(middle), cimag(middle)),
                         first = tg_principal(at_middle - at_from),
                         second = tg_principal(sample(zeros, c, creal(to), cimag(to)) - at_middle);
    if (cabs(first) < 0.8 && cabs(second) < 0.8 && depth > 2)
        return cimag(first + second);
    const double turn =
        depth < DEEPEST / 2 ? turn_along(zeros, c, from, middle, at_from, depth + 1) : NAN;
    return isnan(turn) ? turn : turn + turn_along(zeros, c, middle, to, at_middle, depth + 1);
}

/* The winding number well outside a cell; NaN if that meets a zero. */
static double winding_around(const tg_zeros *zeros, const cell *c) {
    double turn = 0;
    double complex corner = CMPLX(CLUSTER_REACH, CLUSTER_REACH);
    for (int side = 0; side < 4 && !isnan(turn); side++, corner *= I)
        turn += turn_along(zeros, c, corner, I * corner,
                           sample(zeros, c, creal(corner), cimag(corner)), 0);
    return round(turn / (2 * M_PI));
}

/* Where the map's root of some order vanishes, if that is linear, as seen from the place (x, y). */
static double complex sight(const tg_zeros *zeros, const cell *c, double x, double y,
                            double order) {
    const double h = 1 / order;
    const double complex here = sample(zeros, c, x, y),
                         a = cexp(tg_principal(sample(zeros, c, x + h, y) - here) / order) - 1,
                         b = cexp(tg_principal(sample(zeros, c, x, y + h) - here) / order) - 1;
    return CMPLX(x - h * cimag(b) / tg_cross(a, b), y + h * cimag(a) / tg_cross(a, b));
}

/* A multiple zero is sighted from two sides, where rounding does not blur the map, and the cell is
 * centred on it if they agree. False if the winding number cannot be told. */
static bool keep_cluster(tg_zeros *zeros, cell *c) {
    const double away = CLUSTER_REACH / 2.0;
    double winding = winding_around(zeros, c);
    if (fabs(winding) > 1) {
        const double complex first = sight(zeros, c, away, 0, fabs(winding)),
                             second = sight(zeros, c, -away, 0, fabs(winding));
        if (cabs(first - second) < 1 && cabs(first) < away) {
            c->at[0] += creal(first + second) / 2 * c->size[0];
            c->at[1] += cimag(first + second) / 2 * c->size[1];
            winding = winding_around(zeros, c);
        }
    }
    if (isnan(winding))
        return false;
    keep(&zeros->found, zeros->found.count,
         (tg_located_zero){{c->at[0], c->at[1]},
                           {CLUSTER_REACH * c->size[0], CLUSTER_REACH * c->size[1]},
                           (int)winding,
                           false});
    return true;
}

static bool can_halve(const cell *c, int axis) {
    return c->depth[axis] < DEEPEST && c->size[axis] > 1e-12 * fabs(c->at[axis]);
}

/* The axis along which to halve a cell, or -1 if it is too small. */
static int choose_axis(const cell *c, int count) {
    if ((c->depth[0] >= DEEP || !can_halve(c, 0)) && (c->depth[1] >= DEEP || !can_halve(c, 1)))
        return -1;
    const double x = tg_cell_bend(c->logarithms, count, 0),
                 y = tg_cell_bend(c->logarithms, count, 1);
    const int axis = fmax(x, y) < 0.05 || x == y ? c->depth[1] < c->depth[0] : y > x;
    return can_halve(c, axis) ? axis : !axis;
}

/* The half on the side -1 or 1, with the samples that it shares with the whole. */
static cell halve(const cell *c, int axis, int side) {
    cell half = *c;
    half.size[axis] /= 2;
    half.at[axis] += side * half.size[axis];
    half.depth[axis]++;
    half.known = 0;
    for (int k = 0; k < TG_CELL_LATTICE; k++) {
        for (int j = 0; j < TG_CELL_LATTICE && tg_cell_places[k][axis] != 0; j++) {
            if (tg_cell_places[j][!axis] == tg_cell_places[k][!axis] &&
                2 * tg_cell_places[j][axis] == side + tg_cell_places[k][axis]) {
                half.logarithms[k] = c->logarithms[j];
                half.known |= 1U << k;
            }
        }
    }
    return half;
}

static bool search(tg_zeros *zeros, cell c, int *budget) {
    if (c.depth[0] + c.depth[1] > DEEP && is_known(&zeros->found, c.at, c.size))
        return true;
    tg_cell_form form;
    int count = TG_CELL_LATTICE;
    if (--*budget < 0 || !take_samples(zeros, &c, count))
        return false;
    if (tg_cell_judge(c.logarithms, count, &form) != TG_CELL_UNCLEAR) {
        count = TG_CELL_LOGARITHMS;
        if (!take_samples(zeros, &c, count))
            return false;
        const tg_cell_verdict verdict = tg_cell_judge(c.logarithms, count, &form);
        if (verdict == TG_CELL_EMPTY || (verdict == TG_CELL_REGULAR && solve(zeros, &c, &form)))
            return true;
    }
    const int axis = choose_axis(&c, count);
    if (axis < 0) {
        *budget -= CLUSTER_COST;
        return keep_cluster(zeros, &c);
    }
    return search(zeros, halve(&c, axis, -1), budget) && search(zeros, halve(&c, axis, 1), budget);
}

bool tg_zeros_search(tg_zeros *zeros, const double low[2], const double high[2]) {
    int budget = zeros->most_cells;
    const cell whole = {.at = {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2},
                        .size = {(high[0] - low[0]) / 2, (high[1] - low[1]) / 2}};
    return search(zeros, whole, &budget);
}
