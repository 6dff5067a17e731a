#include "theory/orbits/core/orbit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_SAMPLES = 400 };

tg_orbit *tg_orbit_like(const tg_orbit *other, int pieces) {
    const size_t edges = (size_t)pieces + 1, variables = (size_t)other->variables,
                 values = (size_t)pieces * variables * TG_NODES;
    tg_orbit *orbit = calloc(1, sizeof *orbit + (edges + values) * sizeof(double) +
                                    edges * sizeof(int) + variables * sizeof(tg_variable_form));
    if (!orbit)
        return NULL;
    *orbit = *other;
    orbit->pieces = pieces;
    orbit->edges = (double *)(orbit + 1);
    orbit->y = orbit->edges + edges;
    orbit->anchors = (int *)(orbit->y + values);
    orbit->forms = (tg_variable_form *)(orbit->anchors + edges);
    memcpy(orbit->forms, other->forms, variables * sizeof *orbit->forms);
    return orbit;
}

tg_orbit *tg_orbit_copy(const tg_orbit *orbit) {
    tg_orbit *copy = tg_orbit_like(orbit, orbit->pieces);
    if (!copy)
        return NULL;
    const size_t edges = (size_t)orbit->pieces + 1;
    memcpy(copy->edges, orbit->edges, edges * sizeof(double));
    memcpy(copy->anchors, orbit->anchors, edges * sizeof(int));
    memcpy(copy->y, orbit->y, tg_orbit_size(orbit) * sizeof(double));
    return copy;
}

void tg_orbit_fill(tg_orbit *orbit, int variable, double y) {
    for (int place = 0; place < orbit->pieces * TG_NODES; place++)
        tg_orbit_nodes(orbit, place / TG_NODES, variable)[place % TG_NODES] = y;
}

bool tg_orbit_list_add(tg_orbit_list *list, tg_orbit *orbit) {
    if (!orbit)
        return false;
    list->items =
        tg_list_grown(list->items, list->count, &list->capacity, sizeof(tg_orbit *), &list->failed);
    if (list->failed)
        free(orbit);
    else
        list->items[list->count++] = orbit;
    return !list->failed;
}

void tg_orbit_list_free(tg_orbit_list *list) {
    for (size_t k = 0; k < list->count; k++)
        free(list->items[k]);
    free(list->items);
    *list = (tg_orbit_list){0};
}

int tg_orbit_locate(const tg_orbit *orbit, double phase) {
    const double turns = floor(phase);
    int low = 0, high = orbit->pieces;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(orbit->edges[middle] <= phase - turns ? &low : &high) = middle;
    }
    return low + (int)turns * orbit->pieces;
}

int tg_orbit_wrap(const tg_orbit *orbit, int piece) {
    piece %= orbit->pieces;
    return piece < 0 ? piece + orbit->pieces : piece;
}

double tg_orbit_start(const tg_orbit *orbit, int piece) {
    const int twin = tg_orbit_wrap(orbit, piece), turns = (piece - twin) / orbit->pieces;
    return turns + orbit->edges[twin];
}

/* A polynomial of this degree means nothing far from its piece. */
void tg_orbit_weights(const tg_orbit *orbit, int piece, double phase, double weights[TG_NODES]) {
    const double x =
        (phase - tg_orbit_start(orbit, piece)) / tg_orbit_width(orbit, tg_orbit_wrap(orbit, piece));
    tg_basis_at(x < -0.5 ? -0.5 : x > 1.5 ? 1.5 : x, weights);
}

int tg_orbit_piece_at(const tg_orbit *orbit, double phase, bool before) {
    return tg_orbit_locate(orbit, phase + (before ? -TG_BESIDE : TG_BESIDE));
}

void tg_orbit_read_into(const tg_orbit *orbit, double phase, int node, double *values) {
    const int piece = tg_orbit_piece_at(orbit, phase, node == TG_DEGREE);
    double weights[TG_NODES];
    tg_orbit_weights(orbit, piece, phase, weights);
    for (int v = 0; v < orbit->variables; v++)
        values[v * TG_NODES + node] =
            tg_basis_dot(weights, tg_orbit_nodes(orbit, tg_orbit_wrap(orbit, piece), v));
}

/* The edge on which the same impulse lies, or -1. */
static int twin_edge(const tg_orbit *orbit, const tg_orbit *other, int edge) {
    const int anchor = other->anchors[edge];
    if (edge == other->pieces)
        return orbit->pieces;
    for (int k = 1; k < orbit->pieces && tg_orbit_has_impulse(other, edge); k++) {
        if (orbit->anchors[k] == anchor && fabs(orbit->edges[k] - other->edges[edge]) < 0.25)
            return k;
    }
    return -1;
}

/* Time is stretched so that the impulses of the two meet, or a jump would fall within a piece. */
void tg_orbit_resample(const tg_orbit *orbit, const tg_orbit *onto, double *values) {
    for (int first = 0, last = 1, from = 0; last <= onto->pieces; last++) {
        const int to = twin_edge(orbit, onto, last);
        if (to <= from)
            continue;
        const double stretch =
            (orbit->edges[to] - orbit->edges[from]) / (onto->edges[last] - onto->edges[first]);
        for (int place = first * TG_NODES; place < last * TG_NODES; place++) {
            const int k = place / TG_NODES, i = place % TG_NODES;
            const double phase =
                orbit->edges[from] + stretch * (tg_orbit_phase(onto, k, i) - onto->edges[first]);
            tg_orbit_read_into(orbit, phase, i, values + (tg_orbit_nodes(onto, k, 0) - onto->y));
        }
        first = last;
        from = to;
    }
}

double tg_orbit_to_density(const tg_orbit *orbit, int variable, double y) {
    return tg_form_density(orbit->forms[variable], y);
}

double tg_orbit_value(const tg_orbit *orbit, int piece, int variable, double phase) {
    double weights[TG_NODES];
    tg_orbit_weights(orbit, piece, phase, weights);
    return tg_basis_dot(weights, tg_orbit_nodes(orbit, tg_orbit_wrap(orbit, piece), variable));
}

double tg_orbit_density(const tg_orbit *orbit, int species, double time, bool before) {
    const double turns = time / orbit->period, phase = turns - floor(turns);
    return tg_orbit_to_density(
        orbit, species,
        tg_orbit_value(orbit, tg_orbit_piece_at(orbit, phase, before), species, phase));
}

void tg_orbit_state(const tg_orbit *orbit, double *densities) {
    for (int s = 0; s < orbit->species; s++)
        densities[s] = tg_orbit_to_density(orbit, s, tg_orbit_nodes(orbit, 0, s)[0]);
}

tg_interval tg_orbit_spread(const tg_orbit *orbit, int variable) {
    tg_interval spread = {INFINITY, -INFINITY};
    for (int k = 0; k < orbit->pieces; k++) {
        const double *y = tg_orbit_nodes(orbit, k, variable);
        for (int i = 0; i < TG_NODES; i++) {
            spread.low = y[i] < spread.low ? y[i] : spread.low;
            spread.high = y[i] > spread.high ? y[i] : spread.high;
        }
    }
    return spread;
}

double tg_orbit_peak(const tg_orbit *orbit, int variable) {
    const tg_interval spread = tg_orbit_spread(orbit, variable);
    return fmax(fabs(tg_orbit_to_density(orbit, variable, spread.low)),
                fabs(tg_orbit_to_density(orbit, variable, spread.high)));
}

/* The polynomial's value where its slope, which has the given values, changes its sign between a
 * node and the next. */
static double turning_value(const double *y, const double *slopes, int node) {
    double low = tg_basis_nodes[node], high = tg_basis_nodes[node + 1], weights[TG_NODES];
    for (int turn = 0; turn < 30; turn++) {
        const double middle = (low + high) / 2;
        tg_basis_at(middle, weights);
        *((tg_basis_dot(weights, slopes) > 0) == (slopes[node] > 0) ? &low : &high) = middle;
    }
    return tg_basis_dot(weights, y);
}

tg_interval tg_orbit_range(const tg_orbit *orbit, int species) {
    tg_interval range = tg_orbit_spread(orbit, species);
    for (int k = 0; k < orbit->pieces; k++) {
        const double *y = tg_orbit_nodes(orbit, k, species);
        double slopes[TG_NODES];
        for (int i = 0; i < TG_NODES; i++)
            slopes[i] = tg_basis_slope(y, i);
        for (int i = 0; i < TG_DEGREE; i++) {
            if ((slopes[i] > 0) == (slopes[i + 1] > 0))
                continue;
            const double value = turning_value(y, slopes, i);
            range = (tg_interval){fmin(range.low, value), fmax(range.high, value)};
        }
    }
    return (tg_interval){tg_orbit_to_density(orbit, species, range.low),
                         tg_orbit_to_density(orbit, species, range.high)};
}

bool tg_orbit_sample(const tg_orbit *orbit, tg_arena *arena, tg_orbit_samples *samples) {
    const size_t most = LEAST_SAMPLES + (TG_NODES + 2) * (size_t)orbit->pieces + 1,
                 n = (size_t)orbit->species;
    double *times = tg_arena_take(arena, most, sizeof *times),
           *densities = tg_arena_take(arena, most * n, sizeof *densities);
    if (!times || !densities)
        return false;
    size_t count = 0;
    for (int k = 0; k < orbit->pieces; k++) {
        const int parts = TG_NODES + (int)(LEAST_SAMPLES * tg_orbit_width(orbit, k));
        const bool closes = k + 1 == orbit->pieces || tg_orbit_has_impulse(orbit, k + 1);
        for (int part = 0; part < parts + closes; part++, count++) {
            const double phase = part == parts
                                     ? orbit->edges[k + 1]
                                     : orbit->edges[k] + tg_orbit_width(orbit, k) * part / parts;
            times[count] = phase * orbit->period;
            for (int s = 0; s < orbit->species; s++)
                densities[count * n + (size_t)s] =
                    tg_orbit_to_density(orbit, s, tg_orbit_value(orbit, k, s, phase));
        }
    }
    if (tg_orbit_has_impulse(orbit, 0)) {
        times[count] = orbit->period;
        tg_orbit_state(orbit, densities + count++ * n);
    }
    *samples = (tg_orbit_samples){count, times, densities};
    return true;
}
