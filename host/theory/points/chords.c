/* Most chords lie deep in the unstable region, and two tests discard those without counting roots.
 * A mode that grows at a corner of a cell of the lattice grows all over it, unless one of its
 * curves enters the cell. And where many curves run closer together than their chords can tell
 * apart, as those of neighbouring modes do in a large domain, the roots themselves say which curve
 * is in front. */
#include "theory/points/chords.h"

#include "theory/stability.h"

#include <math.h>

enum { SIDE = TG_PLANE_SIDE, NODES = TG_PLANE_NODES, BINS_ACROSS = TG_CHORD_SIDE };

static int cell_of(double share, int cells) {
    return (int)fmin(fmax(share * cells, 0), cells - 1);
}

static double lowest(const tg_chord *chord, int axis) {
    return fmin(chord->ends[0].x[axis], chord->ends[1].x[axis]);
}

static double highest(const tg_chord *chord, int axis) {
    return fmax(chord->ends[0].x[axis], chord->ends[1].x[axis]);
}

static double length_in_plane(const tg_chord *chord) {
    return hypot(chord->ends[1].x[0] - chord->ends[0].x[0],
                 chord->ends[1].x[1] - chord->ends[0].x[1]);
}

/* The lattice, with each cell known by its first corner. */
typedef struct {
    const tg_traces *curves;
    const double *fastest;
    /* By cell, a bit for each corner: a curve of the mode that is fastest there enters the cell. */
    unsigned char entered[NODES];
} lattice;

static double fastest_at(const lattice *map, int cell, int corner) {
    return map->fastest[cell + corner % 2 + SIDE * (corner / 2)];
}

static bool enter(lattice *map, const tg_chord *chord, int cell) {
    for (int corner = 0; corner < 4; corner++) {
        if (fastest_at(map, cell, corner) == (double)(chord->traces - map->curves))
            map->entered[cell] |= (unsigned char)(1 << corner);
    }
    return false;
}

static bool may_be_stable(lattice *map, const tg_chord *chord, int cell) {
    (void)chord;
    for (int corner = 0; corner < 4; corner++) {
        const double mode = fastest_at(map, cell, corner);
        if (mode >= 0 && !(map->entered[cell] >> corner & 1) && !map->curves[(int)mode].doubt)
            return false;
    }
    return true;
}

/* Visits the cells that a chord's curve may enter, until one gives true. */
static bool any_cell(lattice *map, const tg_chord *chord,
                     bool (*visit)(lattice *, const tg_chord *, int)) {
    int first[2], last[2];
    for (int axis = 0; axis < 2; axis++) {
        first[axis] = cell_of(lowest(chord, axis) - TG_CHORD_MARGIN, SIDE - 1);
        last[axis] = cell_of(highest(chord, axis) + TG_CHORD_MARGIN, SIDE - 1);
    }
    for (int j = first[1]; j <= last[1]; j++) {
        for (int i = first[0]; i <= last[0]; i++) {
            if (visit(map, chord, i + SIDE * j))
                return true;
        }
    }
    return false;
}

/* Lists the chords of one mode for which `any_cell` holds. */
static void select_chords(tg_chords *chords, lattice *map, tg_traces *traces,
                          bool (*visit)(lattice *, const tg_chord *, int)) {
    for (size_t n = 0; n < traces->list.count; n++) {
        const tg_trace *trace = &traces->list.items[n];
        tg_chord chord = {.traces = traces, .trace = trace};
        for (size_t k = 1; k < trace->points.count; k++) {
            chord.ends[0] = trace->points.items[k - 1];
            chord.ends[1] = trace->points.items[k];
            chord.arc[0] = chord.arc[1];
            chord.arc[1] += length_in_plane(&chord);
            if (any_cell(map, &chord, visit))
                TG_APPEND(&chords->list, chord);
        }
    }
}

static int bin_of(const tg_chord *chord) {
    const tg_trace_point middle = tg_chord_at(chord, 0.5);
    return cell_of(middle.x[0], BINS_ACROSS) + BINS_ACROSS * cell_of(middle.x[1], BINS_ACROSS);
}

static int by_bin(const void *a, const void *b) {
    return bin_of(a) - bin_of(b);
}

/* A place in a chord's own frame: how far it lies along it from its start, and to its side. */
static void locate(const tg_chord *chord, const double place[2], double local[2]) {
    const double length = length_in_plane(chord), *start = chord->ends[0].x,
                 cosine = length > 0 ? (chord->ends[1].x[0] - start[0]) / length : 1,
                 sine = length > 0 ? (chord->ends[1].x[1] - start[1]) / length : 0;
    local[0] = (place[0] - start[0]) * cosine + (place[1] - start[1]) * sine;
    local[1] = (place[1] - start[1]) * cosine - (place[0] - start[0]) * sine;
}

/* Only a curve that runs beside the whole chord, and bends no more, can be judged at its ends. Of
 * modes with the same curve, the first is kept. */
static bool hides(const tg_chord *other, const tg_chord *chord) {
    if (other->traces == chord->traces || length_in_plane(other) < length_in_plane(chord) / 2)
        return false;
    for (int end = 0; end < 2; end++) {
        double local[2];
        locate(other, chord->ends[end].x, local);
        if (fabs(local[1]) > TG_CHORD_MARGIN)
            return false;
    }
    const double least = TG_ON_AXIS * other->traces->rate_scale;
    bool grows = true,
         same = other->traces < chord->traces && other->trace->hopf == chord->trace->hopf;
    for (int end = 0; end < 2 && (grows || same); end++) {
        const double growth = creal(tg_chord_root(other, chord->ends[end].x));
        grows = grows && growth > least;
        same = same && fabs(growth) <= least;
    }
    return grows || same;
}

bool tg_chords_gather(tg_chords *chords, tg_traces *curves, int mode_count, const double *fastest) {
    lattice map = {.curves = curves, .fastest = fastest};
    *chords = (tg_chords){0};
    for (int m = 0; m < mode_count; m++)
        select_chords(chords, &map, &curves[m], enter);
    for (int m = 0; m < mode_count; m++)
        select_chords(chords, &map, &curves[m], may_be_stable);
    tg_chord *items = chords->list.items;
    const size_t count = chords->list.count;
    if (count)
        qsort(items, count, sizeof *items, by_bin);
    for (size_t k = 0; k < count; k++)
        chords->starts[bin_of(&items[k]) + 1]++;
    for (int bin = 0; bin < TG_CHORD_BINS; bin++)
        chords->starts[bin + 1] += chords->starts[bin];
    for (size_t k = 0; k < count; k++) {
        const tg_chord *other = NULL;
        while (!items[k].hidden && (other = tg_chords_next_near(chords, &items[k], other)))
            items[k].hidden = hides(other, &items[k]);
    }
    return !chords->list.failed;
}

static bool boxes_meet(const tg_chord *a, const tg_chord *b) {
    for (int axis = 0; axis < 2; axis++) {
        if (lowest(a, axis) > highest(b, axis) + TG_CHORD_MARGIN ||
            lowest(b, axis) > highest(a, axis) + TG_CHORD_MARGIN)
            return false;
    }
    return true;
}

/* The nine bins around a chord's own are three runs of the list. */
const tg_chord *tg_chords_next_near(const tg_chords *chords, const tg_chord *chord,
                                    const tg_chord *last) {
    const int bin = bin_of(chord), column = bin % BINS_ACROSS, row = bin / BINS_ACROSS;
    const size_t next = last ? (size_t)(last - chords->list.items) + 1 : 0;
    for (int j = row - (row > 0); j <= row + 1 && j < BINS_ACROSS; j++) {
        const int first = BINS_ACROSS * j + column - (column > 0),
                  past = BINS_ACROSS * j + column + 1 + (column + 1 < BINS_ACROSS);
        for (size_t k = next > chords->starts[first] ? next : chords->starts[first];
             k < chords->starts[past]; k++) {
            if (boxes_meet(chord, &chords->list.items[k]))
                return &chords->list.items[k];
        }
    }
    return NULL;
}

tg_trace_point tg_chord_at(const tg_chord *chord, double share) {
    tg_trace_point at = chord->ends[0];
    for (int k = 0; k < 3; k++)
        at.x[k] += share * (chord->ends[1].x[k] - at.x[k]);
    return at;
}

bool tg_chord_clip(const tg_chord *chord, const tg_chord *other, double shares[2]) {
    double from[2], to[2];
    locate(other, chord->ends[0].x, from);
    locate(other, chord->ends[1].x, to);
    for (int axis = 0; axis < 2; axis++) {
        const double low = -TG_CHORD_MARGIN - from[axis], change = to[axis] - from[axis],
                     high = (axis ? 0 : length_in_plane(other)) + TG_CHORD_MARGIN - from[axis];
        if (change == 0 && (low > 0 || high < 0))
            return false;
        if (change != 0) {
            shares[0] = fmax(shares[0], fmin(low / change, high / change));
            shares[1] = fmin(shares[1], fmax(low / change, high / change));
        }
    }
    return shares[0] < shares[1];
}

bool tg_chord_straddles(const tg_chord *chord, const tg_chord *other) {
    double from[2], to[2];
    locate(other, chord->ends[0].x, from);
    locate(other, chord->ends[1].x, to);
    return from[1] * to[1] < 0;
}

/* A real root is one step of Newton's method from 0, past any roots that stay there. */
double complex tg_chord_root(const tg_chord *chord, const double place[2]) {
    const tg_traces *traces = chord->traces;
    tg_solution *solution = traces->solution;
    if (!tg_plane_at(traces->plane, place, solution))
        return NAN;
    const double mu = tg_solution_mu(solution, traces->mode, false);
    if (!chord->trace->hopf) {
        const double complex test =
            tg_crossing_test(solution, mu, 0, traces->neutral, traces->rate_scale);
        return -traces->rate_scale * creal(test) / cimag(test);
    }
    double local[2];
    locate(chord, place, local);
    const double share = fmin(fmax(local[0] / length_in_plane(chord), -1), 2);
    double complex root = CMPLX(0, tg_chord_at(chord, share).x[2] * traces->rate_scale);
    return solution->kind->polish_root(solution, mu, &root) ? root : NAN;
}
