#include "theory/orbits/solve/mesh.h"

#include <math.h>
#include <string.h>

enum { MOST_UNKNOWNS = 24000, MOST_PIECES = 1600 };

/* By order: how far from an edge a break may lie. The error that this leaves is about the distance
 * to the power of the order. */
static const double SLACK[TG_HIGHEST_BREAK + 1] = {TG_SAME_PHASE, TG_SAME_PHASE, 2e-6,
                                                   6e-5,          6e-4,          2e-3};

typedef struct {
    double phase;
    int anchor;
} edge;
typedef TG_LIST(edge) edge_list;

void tg_mesh_follow(const tg_orbit_equations *equations, tg_orbit *orbit) {
    const tg_breaks *breaks = &equations->timetable.breaks;
    double *edges = orbit->edges, start = 0;
    for (int first = 0, last = 1; last <= orbit->pieces; last++) {
        const int anchor = orbit->anchors[last];
        if (last < orbit->pieces && (anchor < 0 || (size_t)anchor >= breaks->count))
            continue;
        const double end = edges[last];
        if (last < orbit->pieces)
            edges[last] += tg_phase_gap(end, breaks->items[anchor].phase);
        for (int k = first + 1; k < last && (edges[last] != end || edges[first] != start); k++)
            edges[k] =
                edges[first] + (edges[k] - start) * (edges[last] - edges[first]) / (end - start);
        first = last;
        start = end;
    }
}

bool tg_mesh_fits(const tg_orbit *orbit, const tg_breaks *breaks) {
    for (size_t k = 0; k < breaks->count; k++) {
        const tg_break *each = &breaks->items[k];
        const int piece = tg_orbit_locate(orbit, each->phase),
                  nearest = piece + (each->phase - orbit->edges[piece] >
                                     orbit->edges[piece + 1] - each->phase);
        if (fabs(each->phase - orbit->edges[nearest]) > 1.5 * SLACK[each->order] ||
            (each->impulse >= 0 && !tg_orbit_has_impulse(orbit, nearest)))
            return false;
    }
    return true;
}

bool tg_mesh_move(tg_orbit_equations *equations, tg_orbit *orbit) {
    const size_t size = ((size_t)orbit->pieces + 1) * sizeof(double);
    double *before = malloc(size);
    if ((equations->out_of_memory |= !before)) {
        free(before);
        return false;
    }
    memcpy(before, orbit->edges, size);
    tg_mesh_follow(equations, orbit);
    bool fits = true;
    for (int k = 0; k < orbit->pieces; k++) {
        const double ratio = tg_orbit_width(orbit, k) / (before[k + 1] - before[k]);
        fits &= ratio > 0.3 && ratio < 3;
    }
    fits = fits && tg_mesh_fits(orbit, &equations->timetable.breaks);
    if (!fits)
        memcpy(orbit->edges, before, size);
    free(before);
    return fits;
}

/* Adds an edge for each break of one order that has none yet. The first two are the period's ends,
 * which take the anchor of an impulse that falls there. */
static void add_breaks(edge_list *list, const tg_breaks *breaks, int order, bool anchored) {
    for (size_t k = 0; breaks && k < breaks->count; k++) {
        const tg_break *each = &breaks->items[k];
        if (each->order != order)
            continue;
        size_t near = 0;
        while (near < list->count && fabs(list->items[near].phase - each->phase) > SLACK[order])
            near++;
        if (near == list->count)
            TG_APPEND(list, (edge){each->phase, anchored ? (int)k : -1});
        else if (near < 2 && each->impulse >= 0)
            list->items[0].anchor = list->items[1].anchor = (int)k;
    }
}

/* In rising order. */
static edge_list list_breaks(const tg_orbit_equations *equations, const tg_breaks *kinks) {
    edge_list list = {0};
    TG_APPEND(&list, (edge){0, 0});
    TG_APPEND(&list, (edge){1, 0});
    for (int order = 0; order <= TG_HIGHEST_BREAK && !list.failed; order++) {
        add_breaks(&list, &equations->timetable.breaks, order, true);
        add_breaks(&list, kinks, order, false);
    }
    if (!list.failed)
        qsort(list.items, list.count, sizeof(edge), tg_by_first_number);
    return list;
}

/* Frees the list. */
static tg_orbit *build(tg_orbit_equations *equations, const tg_orbit *orbit, edge_list *list) {
    const int pieces = (int)list->count - 1;
    const bool affordable =
        pieces <= MOST_PIECES && pieces * orbit->variables * TG_NODES <= MOST_UNKNOWNS;
    tg_orbit *built = affordable && !list->failed ? tg_orbit_like(orbit, pieces) : NULL;
    if (built) {
        qsort(list->items, list->count, sizeof(edge), tg_by_first_number);
        for (int k = 0; k <= pieces; k++) {
            built->edges[k] = list->items[k].phase;
            built->anchors[k] = list->items[k].anchor;
        }
        tg_orbit_resample(orbit, built, built->y);
    } else {
        equations->failure = TG_TOO_SHARP;
        equations->out_of_memory |= affordable || list->failed;
    }
    free(list->items);
    return built;
}

tg_orbit *tg_mesh_refit(tg_orbit_equations *equations, const tg_orbit *orbit,
                        const tg_breaks *kinks) {
    edge_list list = list_breaks(equations, kinks);
    const size_t breaks = list.count;
    for (int k = 1; k < orbit->pieces && !list.failed; k++) {
        const double phase = orbit->edges[k],
                     room = 0.25 * fmax(tg_orbit_width(orbit, k - 1), tg_orbit_width(orbit, k));
        bool clear = true;
        for (size_t b = 0; b < breaks; b++)
            clear &= fabs(list.items[b].phase - phase) > room;
        if (clear)
            TG_APPEND(&list, (edge){phase, -1});
    }
    return build(equations, orbit, &list);
}

/* How many pieces are wanted up to a phase. */
static double wanted_before(const tg_orbit *orbit, const double *widths, double phase) {
    double count = 0;
    for (int k = 0; k < orbit->pieces && orbit->edges[k] < phase; k++)
        count += (fmin(orbit->edges[k + 1], phase) - orbit->edges[k]) / widths[k];
    return count;
}

static double phase_after(const tg_orbit *orbit, const double *widths, double count) {
    int k = 0;
    for (; k + 1 < orbit->pieces && count > tg_orbit_width(orbit, k) / widths[k]; k++)
        count -= tg_orbit_width(orbit, k) / widths[k];
    return orbit->edges[k] + count * widths[k];
}

tg_orbit *tg_mesh_spread(tg_orbit_equations *equations, const tg_orbit *orbit,
                         const tg_breaks *kinks, const double *widths) {
    edge_list list = list_breaks(equations, kinks);
    const size_t breaks = list.count;
    for (size_t b = 1; b < breaks && !list.failed; b++) {
        const double first = wanted_before(orbit, widths, list.items[b - 1].phase),
                     wanted = wanted_before(orbit, widths, list.items[b].phase) - first;
        const int count = (int)fmin(ceil(wanted), MOST_PIECES + 1);
        for (int k = 1; k < count; k++)
            TG_APPEND(&list, (edge){phase_after(orbit, widths, first + wanted * k / count), -1});
    }
    return build(equations, orbit, &list);
}

/* A piece between breaks that all but meet is left whole. */
tg_orbit *tg_mesh_split(tg_orbit_equations *equations, const tg_orbit *orbit,
                        const double *widths) {
    edge_list list = {0};
    for (int k = 0; k < orbit->pieces; k++) {
        const double width = tg_orbit_width(orbit, k);
        const int parts = width < 100 * TG_BESIDE ? 1
                          : widths                ? (int)fmin(ceil(width / widths[k]), 8)
                                                  : 2;
        TG_APPEND(&list, (edge){orbit->edges[k], orbit->anchors[k]});
        for (int part = 1; part < parts; part++)
            TG_APPEND(&list, (edge){orbit->edges[k] + width * part / parts, -1});
    }
    TG_APPEND(&list, (edge){1, orbit->anchors[orbit->pieces]});
    return build(equations, orbit, &list);
}
