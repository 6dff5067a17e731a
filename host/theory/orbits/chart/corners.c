/* Where two chords cross, each gives way to a far shorter chord of its curve about that place, and
 * then once more. That needs no function that tells the two multipliers apart. The multipliers of
 * all modes there then say whether the point is on the boundary of the stable region. */
#include "theory/orbits/chart/corners.h"

#include "base/error.h"
#include "theory/orbits/chart/settle.h"
#include "theory/orbits/solve/corrector.h"

#include <math.h>

enum { SIDE = TG_PLANE_SIDE, MOST_ROUNDS = 6 };

/* As shares of the ranges: half the length of the short chords, and what counts as one place. */
#define FIRST_HALF 4e-4
#define LAST_HALF 1e-4
#define SAME_PLACE 1e-5

#define CRITICAL 1e-2 /* a multiplier this near to a critical one is taken to be that */

typedef struct {
    const tg_family *family;
    tg_mark ends[2]; /* which do not own their orbits */
} chord;

typedef struct {
    chord chords[2];
    tg_corner corner;
    bool stands; /* it is on the boundary */
} candidate;

typedef struct {
    const tg_samples *samples;
    TG_LIST(chord) chords;
    TG_LIST(candidate) candidates;
} search;

/* The first corner of the cell of the maps that holds a place. */
static int cell_of(const double place[2]) {
    return (int)fmin(fmax(place[0] * (SIDE - 1), 0), SIDE - 2) +
           SIDE * (int)fmin(fmax(place[1] * (SIDE - 1), 0), SIDE - 2);
}

bool tg_mark_is_resonant(const tg_family *family, const tg_mark *mark) {
    return family->mode != TG_RIMS && family->kind == TG_TORUS && sin(mark->angle) < 0.05;
}

static bool is_exposed(const tg_orbit_maps *maps, const double place[2]) {
    return !maps->buried[cell_of(place)] && tg_place_to_edge(place) > 2 * TG_CURVE_MARGIN;
}

/* A torus curve's end is a corner if the curve of a real multiplier passes there. */
static void add_resonance(search *s, const tg_family *families, const tg_family *tori,
                          const tg_mark *end) {
    const tg_orbit_event_kind kind = end->angle > 1 ? TG_FLIP : TG_BRANCH_POINT;
    const double angle = kind == TG_FLIP ? M_PI : 0;
    if (tg_mark_is_resonant(tori, end) &&
        tg_place_to_family(end->place, &families[TG_CURVE_KINDS * tori->mode + (int)kind], NULL,
                           NULL) < TG_CURVE_MARGIN)
        TG_APPEND(&s->candidates,
                  (candidate){.corner = {.place = {end->place[0], end->place[1]},
                                         .multipliers = {{kind, tori->mode, angle},
                                                         {TG_TORUS, tori->mode, angle}},
                                         .resonant = true}});
}

static void gather(search *s, const tg_family *families, const tg_family *family,
                   const tg_orbit_maps *maps) {
    for (size_t n = 0; n < family->curves.count; n++) {
        const tg_mark *marks = family->curves.items[n].marks.items;
        const size_t count = family->curves.items[n].marks.count;
        for (size_t k = 1; k < count; k++)
            TG_APPEND(&s->chords, (chord){family, {marks[k - 1], marks[k]}});
        for (size_t k = 0; k < count; k += count - 1) {
            if (is_exposed(maps, marks[k].place))
                add_resonance(s, families, family, &marks[k]);
        }
    }
}

/* Sets the corner to where the lines of the two chords meet. True if that is on both chords. */
static bool intersect(candidate *c, double shares[2]) {
    const bool cross =
        tg_chords_cross(c->chords[0].ends[0].place, c->chords[0].ends[1].place,
                        c->chords[1].ends[0].place, c->chords[1].ends[1].place, shares);
    for (int k = 0; k < 2; k++) {
        const tg_mark *first = c->chords[0].ends, *own = c->chords[k].ends;
        const tg_family *family = c->chords[k].family;
        c->corner.place[k] =
            first[0].place[k] + shares[0] * (first[1].place[k] - first[0].place[k]);
        c->corner.multipliers[k] = (tg_critical_multiplier){
            family->kind, family->mode, own[0].angle + shares[k] * (own[1].angle - own[0].angle)};
    }
    return cross;
}

/* Chords that share an end follow each other, or belong to modes with the same curve. A torus
 * curve touches the curve on which it ends, and their chords may cross well before that. */
static bool are_apart(const chord *a, const chord *b) {
    for (int k = 0; k < 4; k++) {
        if (tg_place_distance(a->ends[k / 2].place, b->ends[k % 2].place) < 1e-9)
            return false;
    }
    const int tori = (a->family->kind == TG_TORUS) + (b->family->kind == TG_TORUS);
    const double drift =
        fabs(a->ends[1].angle - a->ends[0].angle) + fabs(b->ends[1].angle - b->ends[0].angle);
    return a->family->mode != b->family->mode || tori == 0 ||
           fabs(a->ends[0].angle - b->ends[0].angle) >
               (tori == 1 ? 0.15 : fmin(0.15, 2 * drift + 1e-3));
}

static void pair_chords(search *s, const tg_orbit_maps *maps) {
    double shares[2];
    for (size_t i = 0; i < s->chords.count; i++) {
        const chord *a = &s->chords.items[i];
        for (const chord *b = s->chords.items; b < a; b++) {
            if (!tg_chords_cross(a->ends[0].place, a->ends[1].place, b->ends[0].place,
                                 b->ends[1].place, shares) ||
                !are_apart(a, b))
                continue;
            candidate found = {.chords = {*a, *b}};
            intersect(&found, shares);
            if (is_exposed(maps, found.corner.place))
                TG_APPEND(&s->candidates, found);
        }
    }
}

static bool shorten(const tg_worker *worker, chord *own, const tg_orbit *near,
                    const double place[2], double angle, double half) {
    const double *from = own->ends[0].place, *to = own->ends[1].place,
                 scale = half / tg_place_distance(from, to),
                 offset[] = {scale * (to[0] - from[0]), scale * (to[1] - from[1])};
    for (int end = 0; end < 2; end++) {
        tg_mark *mark = &own->ends[end];
        *mark = (tg_mark){.axis = fabs(offset[0]) > fabs(offset[1]), .slope = NAN, .angle = angle};
        for (int axis = 0; axis < 2; axis++)
            mark->place[axis] = place[axis] + (end ? offset[axis] : -offset[axis]);
        if (!tg_settle(worker, own->family, near, half / 2, mark))
            return false;
        tg_mark_free(mark);
    }
    return true;
}

static bool refine(const tg_worker *worker, candidate *c, const tg_orbit *near) {
    double shares[2], half = FIRST_HALF;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        for (int k = 0; k < 2; k++) {
            if (!shorten(worker, &c->chords[k], near, c->corner.place,
                         c->corner.multipliers[k].angle, half))
                return false;
        }
        const bool inside = intersect(c, shares);
        if (inside && half == LAST_HALF)
            return true;
        if (!(tg_place_to_edge(c->corner.place) > 0))
            return false;
        half = inside ? LAST_HALF : FIRST_HALF;
    }
    return false;
}

static bool is_critical(const tg_corner *corner, int mode, double complex value) {
    for (const tg_critical_multiplier *own = corner->multipliers; own < corner->multipliers + 2;
         own++) {
        if (own->mode == mode && cabs(value - cexp(CMPLX(0, own->angle))) < CRITICAL)
            return true;
    }
    return false;
}

/* Whether no other multiplier lies outside the circle by more than the slack. */
static bool is_on_boundary(const tg_worker *worker, tg_corner *corner, const tg_orbit *near,
                           double slack) {
    const int count = worker->sheet->mode_count;
    tg_orbit *orbit = tg_worker_carry(worker, near, corner->place);
    tg_multipliers *spectra = calloc((size_t)count, sizeof *spectra);
    worker->equations->out_of_memory |= !spectra;
    bool stable = orbit && spectra && tg_worker_spectra(worker, orbit, 0, count, spectra);
    for (int m = 0; m < count && stable; m++) {
        for (const double complex *value = spectra[m].values;
             value < spectra[m].values + spectra[m].count; value++)
            stable &= cabs(*value) < 1 + slack || is_critical(corner, m, *value);
    }
    if (stable) {
        corner->period = orbit->period;
        tg_grid_eigenvalue_scale(worker->equations->model, corner->eigenvalue_scale);
    }
    if (spectra)
        tg_spectra_free(spectra, count);
    free(spectra);
    free(orbit);
    return stable;
}

static tg_status examine(void *context, const tg_worker *worker, size_t item, tg_error *error) {
    (void)error;
    const search *s = context;
    candidate *c = &s->candidates.items[item];
    const tg_orbit *guess = NULL;
    for (int k = 0; k < 4 && !guess; k++)
        guess = s->samples->guesses[cell_of(c->corner.place) + k % 2 + SIDE * (k / 2)];
    tg_orbit *near = guess ? tg_worker_carry(worker, guess, c->corner.place) : NULL;
    if (near && is_on_boundary(worker, &c->corner, near, CRITICAL)) {
        tg_orbit *finer = tg_orbit_refine(worker->equations, near, NULL, NULL);
        if (finer && (c->corner.resonant || refine(worker, c, finer)))
            c->stands = is_on_boundary(worker, &c->corner, finer, 10 * TG_MULTIPLIER_ERROR);
        else
            tg_sheet_doubt(worker->sheet, "a point where two curves meet could not be refined");
        free(finer);
    }
    free(near);
    return TG_OK;
}

static bool comes_before(tg_critical_multiplier a, tg_critical_multiplier b) {
    if (a.kind != b.kind)
        return a.kind > b.kind;
    return a.mode != b.mode ? a.mode < b.mode : a.angle < b.angle;
}

static void add_corner(tg_corners *found, tg_corner corner) {
    for (size_t k = 0; k < found->count; k++) {
        if (tg_place_distance(found->items[k].place, corner.place) < SAME_PLACE)
            return;
    }
    const tg_critical_multiplier first = corner.multipliers[0];
    if (comes_before(corner.multipliers[1], first)) {
        corner.multipliers[0] = corner.multipliers[1];
        corner.multipliers[1] = first;
    }
    TG_APPEND(found, corner);
}

tg_status tg_corners_find(tg_sheet *sheet, const tg_family *families, const tg_samples *samples,
                          const tg_orbit_maps *maps, tg_corners *found, tg_error *error) {
    search s = {.samples = samples};
    for (int k = 0; k < TG_CURVE_KINDS * sheet->mode_count; k++)
        gather(&s, families, &families[k], maps);
    pair_chords(&s, maps);
    const tg_status status = tg_sheet_each(sheet, s.candidates.count, examine, &s, error);
    for (size_t k = 0; k < s.candidates.count; k++) {
        if (s.candidates.items[k].stands)
            add_corner(found, s.candidates.items[k].corner);
    }
    if (found->count)
        qsort(found->items, found->count, sizeof *found->items, tg_by_first_number);
    free(s.chords.items);
    free(s.candidates.items);
    return s.chords.failed || s.candidates.failed || found->failed ? TG_NO_MEMORY(error) : status;
}
