/* The root mean square over the period, with the parameter and the logarithm of the period. */
#include "theory/orbits/metric.h"

#include <math.h>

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

bool tg_chord_find(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                   const tg_orbit *mesh, tg_chord *chord) {
    const size_t size = tg_orbit_size(mesh);
    const int axis = equations->axis;
    *chord = (tg_chord){.y = calloc(2 * size, sizeof(double)),
                        .value = (to->values[axis] - from->values[axis]) * TG_RANGE_LENGTH /
                                 equations->range,
                        .log_period = equations->forced ? 0 : log(to->period / from->period)};
    if (!chord->y) {
        equations->out_of_memory = true;
        return false;
    }
    tg_orbit_resample(to, mesh, chord->y);
    tg_orbit_resample(from, mesh, chord->y + size);
    double sum = chord->value * chord->value + chord->log_period * chord->log_period;
    for (int v = 0; v < mesh->variables; v++) {
        const double share = v < mesh->species ? 1 / tg_orbit_yardstick(equations, to, v) : 0;
        for (int piece = 0; piece < mesh->pieces; piece++) {
            double *y = chord->y + (tg_orbit_nodes(mesh, piece, v) - mesh->y);
            for (size_t node = 0; node < TG_NODES; node++) {
                y[node] = (y[node] - y[size + node]) * share;
                sum += tg_orbit_width(mesh, piece) * tg_basis_weights[node] * y[node] * y[node];
            }
        }
    }
    chord->length = sqrt(sum);
    return true;
}

double tg_orbit_distance(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to) {
    tg_chord chord;
    const bool found = tg_chord_find(equations, from, to, to, &chord);
    free(chord.y);
    return found ? chord.length : NAN;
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
