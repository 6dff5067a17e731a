/* Two phases match if they lie equally far along the cycles' graphs, as shares of their lengths. A
 * front that moves by more than its width is then still a small change, and can be extrapolated. */
#include "theory/orbits/solve/alignment.h"

#include "base/list.h"

/* The change of a species, in its yardstick, that is as long as a period. */
#define SWING 4

/* The share of the length up to each node, by piece and node but for each piece's first; NULL if
 * memory runs out. */
static double *measure_graph(const tg_orbit *cycle, const double *yardsticks) {
    const int count = cycle->pieces * TG_DEGREE;
    double *shares = calloc((size_t)count + 1, sizeof *shares);
    for (int k = 0; k < count && shares; k++) {
        const int piece = k / TG_DEGREE, node = k % TG_DEGREE;
        double sum =
            pow(tg_orbit_phase(cycle, piece, node + 1) - tg_orbit_phase(cycle, piece, node), 2);
        for (int s = 0; s < cycle->species; s++) {
            const double *y = tg_orbit_nodes(cycle, piece, s) + node;
            sum += pow((y[1] - y[0]) / (SWING * yardsticks[s]), 2);
        }
        shares[k + 1] = shares[k] + sqrt(sum);
    }
    for (int k = 0; k <= count && shares; k++)
        shares[k] /= shares[count];
    return shares;
}

static void match_edges(const tg_orbit *cycle, const double *own, const tg_orbit *onto,
                        const double *other, double *phases) {
    for (int edge = 0, k = 0; edge < onto->pieces; edge++) {
        const double share = other[(long)edge * TG_DEGREE];
        while (k + 1 < cycle->pieces * TG_DEGREE && own[k + 1] < share)
            k++;
        const double from = tg_orbit_phase(cycle, k / TG_DEGREE, k % TG_DEGREE),
                     to = tg_orbit_phase(cycle, k / TG_DEGREE, k % TG_DEGREE + 1);
        phases[edge] = from + (to - from) * (share - own[k]) / (own[k + 1] - own[k]);
    }
    phases[onto->pieces] = 1;
}

bool tg_cycle_align(const tg_orbit *cycle, const tg_orbit *onto, const double *yardsticks,
                    double *phases, double *values) {
    double *own = measure_graph(cycle, yardsticks), *other = measure_graph(onto, yardsticks);
    const bool measured = own && other;
    if (measured)
        match_edges(cycle, own, onto, other, phases);
    for (int place = 0; measured && place < onto->pieces * TG_NODES; place++) {
        const int k = place / TG_NODES, node = place % TG_NODES;
        tg_orbit_read_into(cycle, phases[k] + (phases[k + 1] - phases[k]) * tg_basis_nodes[node],
                           node, values + (tg_orbit_nodes(onto, k, 0) - onto->y));
    }
    free(own);
    free(other);
    return measured;
}
