/* The root mean square over the period, with the parameter and the logarithm of the period. */
#include "theory/orbits/solve/metric.h"

#include "theory/orbits/solve/alignment.h"

#include <math.h>

#define SHIFT 2               /* the distance for which a shift of a whole period counts */
#define SHORTEST_ALIGNED 1e-3 /* of chords: aligning is too rough for a shorter one */

/* A logarithm's grows with the depth of its troughs, and as the whole species falls or rises far
 * from its size. Steps toward an extinction then lengthen. */
double tg_orbit_yardstick(const tg_orbit_equations *equations, const tg_orbit *orbit,
                          int variable) {
    if (orbit->forms[variable] != TG_AS_LOGARITHM)
        return fmax(tg_orbit_peak(orbit, variable), equations->sizes[variable]);
    const tg_interval spread = tg_orbit_spread(orbit, variable);
    return fmax(1, fmax((spread.high - spread.low) / 2,
                        2 * fabs(spread.high - log(equations->sizes[variable]))));
}

double tg_chord_shift(const tg_chord *chord, int piece, int node) {
    const double *shifts = chord->shifts;
    return shifts ? shifts[piece] + (shifts[piece + 1] - shifts[piece]) * tg_basis_nodes[node] : 0;
}

/* Takes what stands after `y`, and after `shifts`, from each. */
static void complete(tg_chord *chord, const tg_orbit *mesh, const double *yardsticks) {
    const size_t size = tg_orbit_size(mesh);
    for (size_t k = 0; k < size; k++)
        chord->y[k] -= chord->y[size + k];
    for (int k = 0; k <= mesh->pieces && chord->shifts; k++)
        chord->shifts[k] -= chord->shifts[mesh->pieces + 1 + k];
    double sum = chord->value * chord->value + chord->log_period * chord->log_period;
    for (int place = 0; place < mesh->pieces * TG_NODES; place++) {
        const int piece = place / TG_NODES, node = place % TG_NODES;
        double square = pow(SHIFT * tg_chord_shift(chord, piece, node), 2);
        for (int s = 0; s < mesh->species; s++)
            square +=
                pow(chord->y[tg_orbit_nodes(mesh, piece, s) - mesh->y + node] / yardsticks[s], 2);
        sum += tg_orbit_width(mesh, piece) * tg_basis_weights[node] * square;
    }
    chord->length = sqrt(sum);
}

/* Replaces the chord if aligning makes it much shorter. False if memory runs out. */
static bool try_aligning(const tg_orbit *from, const tg_orbit *to, const tg_orbit *mesh,
                         const double *yardsticks, tg_chord *chord) {
    const size_t size = tg_orbit_size(mesh), edges = (size_t)mesh->pieces + 1;
    tg_chord aligned = *chord;
    aligned.y = calloc(2 * (size + edges), sizeof(double));
    if (!aligned.y)
        return false;
    aligned.shifts = aligned.y + 2 * size;
    const bool done =
        tg_cycle_align(to, mesh, yardsticks, aligned.shifts, aligned.y) &&
        tg_cycle_align(from, mesh, yardsticks, aligned.shifts + edges, aligned.y + size);
    complete(&aligned, mesh, yardsticks);
    const bool shorter = done && aligned.length < 0.7 * chord->length;
    free(shorter ? chord->y : aligned.y);
    *chord = shorter ? aligned : *chord;
    return done;
}

bool tg_chord_find(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                   const tg_orbit *mesh, tg_chord *chord) {
    const size_t size = tg_orbit_size(mesh);
    const int axis = equations->axis;
    *chord = (tg_chord){.y = calloc(2 * size, sizeof(double)),
                        .value = (to->values[axis] - from->values[axis]) * TG_RANGE_LENGTH /
                                 tg_orbit_span(equations, to->values[axis]),
                        .log_period = equations->forced ? 0 : log(to->period / from->period)};
    double *yardsticks = equations->densities;
    for (int s = 0; s < mesh->species; s++)
        yardsticks[s] = tg_orbit_yardstick(equations, to, s);
    if (chord->y) {
        tg_orbit_resample(to, mesh, chord->y);
        tg_orbit_resample(from, mesh, chord->y + size);
        complete(chord, mesh, yardsticks);
    }
    const bool found = chord->y && (equations->forced || chord->length < SHORTEST_ALIGNED ||
                                    try_aligning(from, to, mesh, yardsticks, chord));
    equations->out_of_memory |= !found;
    return found;
}

double tg_orbit_distance(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to) {
    tg_chord chord;
    const bool found = tg_chord_find(equations, from, to, to, &chord);
    free(chord.y);
    return found ? chord.length : NAN;
}

double tg_orbit_range_distance(const tg_orbit_equations *equations, const tg_orbit *from,
                               const tg_orbit *to) {
    double distance = 0;
    for (int s = 0; s < to->species; s++) {
        const tg_interval a = tg_orbit_spread(from, s), b = tg_orbit_spread(to, s);
        distance = fmax(distance, fmax(fabs(a.low - b.low), fabs(a.high - b.high)) /
                                      tg_orbit_yardstick(equations, to, s));
    }
    return distance;
}

double tg_orbit_amplitude(const tg_orbit_equations *equations, const tg_orbit *orbit) {
    double amplitude = 0;
    for (int s = 0; s < orbit->species; s++) {
        const tg_interval spread = tg_orbit_spread(orbit, s);
        amplitude = fmax(amplitude,
                         (spread.high - spread.low) / 2 / tg_orbit_yardstick(equations, orbit, s));
    }
    return amplitude;
}

bool tg_orbit_has_strayed(const tg_orbit_equations *equations, const tg_orbit *orbit, bool rough) {
    for (int s = 0; s < orbit->species; s++) {
        const double height = tg_orbit_peak(orbit, s) / equations->sizes[s];
        if (height > 1e60 ||
            (orbit->forms[s] == TG_AS_LOGARITHM && height < (rough ? 1e-20 : 1e-250)))
            return true;
    }
    return false;
}
