/* On a crossing curve, the secant method finds the zero of a test function. For a torus that is the
 * logarithm of the size of the pair that is nearest to where it was. For a real multiplier it is
 * the product of the distances from -1 or 1 of all that are near, which stays smooth where two of
 * them meet and leave the real axis.
 *
 * On a rim, the orbit is followed outward from a little inside. So a rim lies where a study of one
 * parameter ends, and for the same reason. */
#include "theory/orbits/chart/settle.h"

#include "theory/orbits/solve/corrector.h"

#include <math.h>

/* As shares of the ranges: how well a mark is located on its mesh, and how far a finer mesh may
 * move it before that mesh is taken, and before the chart is in doubt. */
#define PRECISION 1e-7
#define MESH_SHIFT 2e-6
#define DOUBTFUL_SHIFT 5e-5

/* A path that starts or stops nearer to a pitchfork than this could slip onto the orbit that goes
 * on. */
#define PITCHFORK_ROOM 0.02

#define NEAR 0.5       /* from its place on the circle, a multiplier may be the critical one */
#define TWINS 1e-8     /* multipliers that are closer are one, which is repeated */
#define ROUNDING 1e-12 /* of a test function */
#define OFF_CIRCLE 1e-5

enum { MOST_TURNS = 10, MOST_REFINEMENTS = 2 };

/* The place in the list of the multiplier that is nearest to a point; -1 if none is near. */
static int nearest(const tg_multipliers *found, double complex point) {
    int best = -1;
    for (int k = 0; k < found->count; k++) {
        if (cabs(found->values[k] - point) < (best < 0 ? NEAR : cabs(found->values[best] - point)))
            best = k;
    }
    return best;
}

/* A repeated multiplier, as of two identical species, counts once so that the sign changes. */
static double real_test(const tg_multipliers *found, double side) {
    double product = 1;
    for (int k = 0; k < found->count; k++) {
        const double complex value = found->values[k];
        const double distance = fmin(cabs(value - side) / NEAR, 1);
        if (k > 0 && cabs(value - found->values[k - 1]) < TWINS)
            continue;
        product *= cimag(value) > TWINS      ? distance * distance
                   : side * creal(value) > 1 ? -distance
                                             : distance;
    }
    return product;
}

/* The test function, or NaN if the multiplier is lost. It sets the mark's `angle` and `others`. */
static double test(const tg_family *family, const tg_multipliers *found, tg_mark *mark) {
    const int critical = nearest(found, cexp(CMPLX(0, mark->angle)));
    if (critical < 0)
        return NAN;
    const double complex own = found->values[critical];
    mark->others = 0;
    for (int k = 0; k < found->count; k++) {
        if (cabs(found->values[k] - own) > TWINS && cabs(found->values[k]) > 1 + OFF_CIRCLE)
            mark->others += cimag(found->values[k]) > 0 ? 2 : 1;
    }
    if (family->kind != TG_TORUS)
        return real_test(found, family->kind == TG_FLIP ? -1 : 1);
    if (!(cimag(own) > TWINS))
        return NAN;
    mark->angle = carg(own);
    return log(cabs(own));
}

/* Gives the mark the orbit at its place, and returns the test function there. */
static double measure(const tg_worker *worker, const tg_family *family, const tg_orbit *near,
                      tg_mark *mark) {
    tg_orbit *orbit = tg_worker_carry(worker, mark->orbit ? mark->orbit : near, mark->place);
    if (!orbit)
        return NAN;
    free(mark->orbit);
    mark->orbit = orbit;
    mark->period = orbit->period;
    tg_multipliers found;
    const double value = tg_worker_spectra(worker, orbit, family->mode, 1, &found)
                             ? test(family, &found, mark)
                             : (double)NAN;
    tg_spectra_free(&found, 1);
    return value;
}

/* Without a slope to go by, or with one that leads too far, the first move is only a trial. */
static bool settle_crossing(const tg_worker *worker, const tg_family *family, const tg_orbit *near,
                            double reach, tg_mark *mark) {
    double *x = &mark->place[mark->axis], before = 0, value_before = 0;
    const double start = *x, precision = fmin(PRECISION, 1e-3 * reach);
    for (int turn = 0; turn < MOST_TURNS; turn++) {
        const double value = measure(worker, family, near, mark);
        if (isnan(value))
            return false;
        if (turn > 0)
            mark->slope = (value - value_before) / (*x - before);
        if (fabs(value) < ROUNDING && turn > 0)
            return true;
        before = *x;
        value_before = value;
        const double move = -value / mark->slope;
        if (fabs(move) < precision) {
            *x = fmin(fmax(*x + move, 0), 1);
            return true;
        }
        if (fabs(*x + move - start) <= reach && *x + move >= 0 && *x + move <= 1)
            *x += move;
        else if (turn == 0)
            *x += (*x < 0.5 ? 0.01 : -0.01) * reach;
        else
            return false;
    }
    return false;
}

tg_mark tg_rim_mark(const tg_worker *worker, const tg_orbit_path *path, int side) {
    const tg_sheet *sheet = worker->sheet;
    const size_t count = path->orbits.count;
    const tg_orbit *last = path->orbits.items[side ? count - 1 : 0], *inside = last;
    tg_mark mark = {.axis = path->axis, .slope = side ? 1 : -1, .end = path->ends[side]};
    tg_sheet_place(sheet, last, mark.place);
    mark.place[mark.axis] = tg_sheet_share(sheet, mark.axis, mark.end.value);
    for (size_t k = 1; k < count && 2 * k <= count + 1; k++) {
        if (fabs(tg_sheet_share(sheet, mark.axis, inside->values[mark.axis]) -
                 mark.place[mark.axis]) <
            (mark.end.kind == TG_MERGES ? PITCHFORK_ROOM : 10 * TG_CURVE_MARGIN))
            inside = path->orbits.items[side ? count - 1 - k : k];
    }
    if (fabs(mark.place[mark.axis] - side) < TG_ON_EDGE) {
        mark.place[mark.axis] = side;
        mark.end.kind =
            mark.end.kind == TG_FOLDS || mark.end.kind == TG_MERGES ? TG_SINGULAR : mark.end.kind;
    }
    mark.period = last->period;
    mark.orbit = tg_worker_copy(worker, inside);
    mark.last = tg_worker_copy(worker, last);
    mark.end.joined = tg_worker_copy(worker, mark.end.joined);
    return mark;
}

static bool settle_rim(const tg_worker *worker, const tg_orbit *near, double reach, tg_mark *mark) {
    const int axis = mark->axis, side = mark->slope > 0;
    const double guess = mark->place[axis],
                 room = mark->end.kind == TG_MERGES ? PITCHFORK_ROOM : reach,
                 outward = side ? room : -room;
    double place[] = {mark->place[0], mark->place[1]};
    place[axis] = fmin(fmax(guess - outward, 0), 1);
    tg_orbit *inside = tg_worker_carry(worker, near, place);
    if (!inside)
        return false;
    const double beyond = guess + 2 * outward;
    const tg_variation *range = &worker->sheet->ranges[axis];
    tg_orbit_path path = {.range = range->high - range->low};
    const bool ends =
        tg_worker_follow(worker, inside, axis,
                         (tg_interval){fmin(place[axis], beyond), fmax(place[axis], beyond)}, &path,
                         NULL) == TG_OK &&
        path.ends[side].kind != TG_GOES_ON;
    if (ends) {
        *mark = tg_rim_mark(worker, &path, side);
        mark->place[!axis] = place[!axis];
        free(mark->orbit);
    }
    mark->orbit = inside;
    tg_orbit_path_free(&path);
    return ends && mark->last;
}

bool tg_settle(const tg_worker *worker, const tg_family *family, const tg_orbit *near, double reach,
               tg_mark *mark) {
    const bool settled = family->mode == TG_RIMS
                             ? settle_rim(worker, near, reach, mark)
                             : settle_crossing(worker, family, near, reach, mark);
    if (!settled)
        tg_mark_free(mark);
    return settled;
}

/* How far the confirmed multipliers would move the mark. */
static double shift_of(const tg_worker *worker, const tg_family *family, const tg_mark *mark) {
    const tg_mode_set mode = {worker->sheet->modes + family->mode, 1, .threads = 1};
    tg_multipliers found = {0};
    tg_mark copy = *mark;
    double shift = NAN;
    if (tg_spectra_confirm(worker->equations, mark->orbit, &mode, &found, NULL) == TG_OK) {
        shift = fabs(test(family, &found, &copy) / mark->slope);
        tg_sheet_doubt(worker->sheet, found.doubt);
    }
    tg_spectra_free(&found, 1);
    return shift;
}

void tg_settle_confirm(const tg_worker *worker, const tg_family *family, tg_mark *mark) {
    double shift = shift_of(worker, family, mark);
    for (int k = 0; k < MOST_REFINEMENTS && shift > MESH_SHIFT; k++) {
        tg_orbit *finer = tg_orbit_refine(worker->equations, mark->orbit, NULL, NULL);
        tg_mark moved = *mark;
        moved.orbit = NULL;
        const bool settled = finer && tg_settle(worker, family, finer, 4 * shift, &moved);
        free(finer);
        if (!settled)
            break;
        if (shift > DOUBTFUL_SHIFT)
            tg_sheet_doubt(worker->sheet, "part of a curve was traced on too coarse a mesh");
        tg_mark_free(mark);
        *mark = moved;
        shift = shift_of(worker, family, mark);
    }
    if (!(shift < DOUBTFUL_SHIFT))
        tg_sheet_doubt(worker->sheet, "a finer mesh does not confirm part of a curve");
}
