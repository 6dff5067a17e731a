/* A window is integrated piece by piece, so no rule of quadrature spans a jump. */
#include "theory/orbits/core/lookback.h"

#include "model/law.h"

#include <math.h>

typedef struct {
    const tg_lookback *look;
    int species;
    tg_read read;
    double value;
} reading;

static void add_lag(void *context, double lag, double weight) {
    reading *r = context;
    const tg_orbit *orbit = r->look->orbit;
    double basis[TG_NODES];
    tg_orbit_weights(orbit, r->read.piece, r->look->phase - lag / orbit->period, basis);
    const double density = tg_orbit_to_density(
        orbit, r->species,
        tg_basis_dot(basis,
                     tg_orbit_nodes(orbit, tg_orbit_wrap(orbit, r->read.piece), r->species)));
    r->value += weight * density;
    weight *= orbit->forms[r->species] == TG_AS_LOGARITHM ? density : 1;
    for (int j = 0; j < TG_NODES; j++)
        r->read.weights[j] += weight * basis[j];
}

static int piece_of(const tg_lookback *look, int term, double lag) {
    for (size_t k = 0; k < look->earlier_count; k++) {
        if (look->earlier[k].term == term)
            return look->earlier[k].piece;
    }
    return tg_orbit_piece_at(look->orbit, look->phase - lag / look->orbit->period, true);
}

static double read_term(const tg_case *model, const tg_lookback *look, int term) {
    const tg_orbit *orbit = look->orbit;
    const tg_delay *delay = &model->delays[model->terms[term].delay];
    const double period = orbit->period, longest = delay->length.value,
                 shortest = delay->from.value;
    const bool spread = longest - shortest > 1e-7 * period;
    const int first = spread ? tg_orbit_locate(orbit, look->phase - longest / period)
                             : piece_of(look, term, (longest + shortest) / 2),
              last =
                  spread ? tg_orbit_piece_at(orbit, look->phase - shortest / period, true) : first;
    reading r = {.look = look, .species = model->terms[term].species};
    for (int piece = first; piece <= last; piece++) {
        r.read = (tg_read){.piece = piece, .term = term};
        if (spread)
            tg_law_integrate(
                model, delay,
                piece == last ? 0 : (look->phase - tg_orbit_start(orbit, piece + 1)) * period,
                piece == first ? INFINITY : (look->phase - tg_orbit_start(orbit, piece)) * period,
                add_lag, &r);
        else
            add_lag(&r, (longest + shortest) / 2, 1);
        if (look->reads)
            TG_APPEND(look->reads, r.read);
    }
    return r.value;
}

void tg_orbit_look_back(const tg_orbit_equations *equations, const tg_lookback *look) {
    for (int term = 0; term < equations->terms; term++) {
        if (equations->stand_ins[term] < 0)
            look->delayed[term] = read_term(equations->model, look, term);
    }
}
