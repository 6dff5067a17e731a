/* The bound on mu is a comparison in the manner of Halanay's inequality. Give each variable a
 * weight, and let V be the largest weighted disturbance so far, each times exp(sigma t). If at
 * every node a variable's own decay outweighs sigma and all that the others can bring, V cannot
 * rise between impulses. An impulse multiplies it by its gain at most. So the mode decays if sigma
 * times the period exceeds the logarithm of all the gains. */
#include "theory/orbits/core/growth_bounds.h"

#include <complex.h>
#include <lapacke.h>
#include <math.h>

enum { MOST_SWEEPS = 24 };

static double gain_of(const tg_read *read) {
    double gain = 0;
    for (int j = 0; j < TG_NODES; j++)
        gain += read->weights[j];
    return gain;
}

/* How strongly each term's disturbance follows its species', at one node. */
static void sum_reads(const tg_linearised *linear, size_t place, double *gains) {
    for (int k = 0; k < linear->terms; k++)
        gains[k] = 0;
    for (size_t k = linear->first_read[place]; k < linear->first_read[place + 1]; k++)
        gains[linear->reads.items[k].term] += gain_of(&linear->reads.items[k]);
}

typedef struct {
    const tg_linearised *linear;
    int block;
    double *gains;   /* by node, by term */
    double *weights; /* by variable */
} comparison;

/* What the others, and its own past, can bring to a variable at a node. */
static double inflow(const comparison *c, size_t place, int variable, double memory) {
    const tg_linearised *linear = c->linear;
    const double *now = tg_linearised_now(linear, place, variable),
                 *past = tg_linearised_past(linear, place, variable),
                 *gains = c->gains + place * (size_t)linear->terms;
    double sum = 0;
    for (int v = 0; v < linear->variables; v++)
        sum += v == variable ? 0 : fabs(now[v]) * c->weights[v];
    for (int k = 0; k < linear->terms; k++)
        sum += memory * fabs(past[k] * gains[k]) * c->weights[linear->model->terms[k].species];
    return sum;
}

/* The rate of decay that makes up for the impulses. */
static double needed_decay(const comparison *c, double memory) {
    const tg_linearised *linear = c->linear;
    double sum = 0;
    for (int piece = 0; piece < linear->orbit->pieces; piece++) {
        const size_t place = tg_node_place(piece, 0);
        double gain = 1;
        for (int v = 0; v < linear->variables; v++) {
            if (linear->blocks[v] == c->block)
                gain = fmax(gain, fabs(tg_linearised_now(linear, place, v)[v]) +
                                      inflow(c, place, v, memory) / c->weights[v]);
        }
        sum += log(gain);
    }
    return sum / linear->orbit->period;
}

/* The least weight with which a variable's decay outweighs the rest; infinite if there is none. */
static double needed_weight(const comparison *c, int v, double mu, double sigma, double memory) {
    const tg_linearised *linear = c->linear;
    double weight = 0;
    for (size_t place = 0; place < tg_node_place(linear->orbit->pieces, 0); place++) {
        if (place % TG_NODES == 0)
            continue;
        const double decay = mu * linear->diffusion[v] - sigma * linear->masses[v] -
                             tg_linearised_now(linear, place, v)[v];
        if (!(decay > 0))
            return INFINITY;
        const double own = inflow(c, place, v, memory) / decay;
        weight = own > weight ? own : weight;
    }
    return weight;
}

static bool decays(const comparison *c, double mu) {
    const tg_linearised *linear = c->linear;
    for (int v = 0; v < linear->variables; v++)
        c->weights[v] = linear->blocks[v] == c->block;
    double sigma = 0;
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        double memory = exp(sigma * linear->reach * linear->orbit->period);
        const double needed = needed_decay(c, memory);
        bool holds = needed <= sigma;
        sigma = holds ? sigma : 1.05 * needed;
        memory = exp(sigma * linear->reach * linear->orbit->period);
        for (int v = 0; v < linear->variables; v++) {
            if (linear->blocks[v] != c->block)
                continue;
            const double weight = needed_weight(c, v, mu, sigma, memory);
            if (!(weight < 1e30))
                return false;
            if (weight >= c->weights[v]) {
                c->weights[v] = (v < linear->orbit->species ? 1.02 : 1.0001) * weight;
                holds = false;
            }
        }
        if (holds)
            return true;
    }
    return false;
}

static double bound_block(const comparison *c, double rate) {
    const tg_linearised *linear = c->linear;
    double fastest = 0, sign;
    for (int v = 0; v < linear->variables; v++)
        fastest = linear->blocks[v] == c->block ? fmax(fastest, linear->diffusion[v]) : fastest;
    if (tg_linearised_is_alone(linear, c->block)) {
        const double growth = tg_linearised_own_growth(linear, c->block, &sign);
        return growth <= 0 ? 0 : growth / (linear->orbit->period * fastest);
    }
    if (decays(c, 0))
        return 0;
    double low = 1e-4 * rate / fastest, high = 1e8 * rate / fastest;
    if (fastest == 0 || !decays(c, high))
        return INFINITY;
    while (high > 1.15 * low)
        *(decays(c, sqrt(low * high)) ? &high : &low) = sqrt(low * high);
    return high;
}

double tg_orbit_bound_mu(const tg_linearised *linear) {
    if (linear->model->dimensions == 0)
        return 0;
    const size_t places = tg_node_place(linear->orbit->pieces, 0), terms = (size_t)linear->terms;
    double *gains = calloc(places * terms + (size_t)linear->variables, sizeof *gains), bound = 0;
    if (!gains)
        return INFINITY;
    for (size_t place = 0; place < places; place++)
        sum_reads(linear, place, gains + place * terms);
    const double rate = tg_orbit_rate_scale(linear);
    for (int v = 0; v < linear->orbit->species; v++) {
        if (linear->blocks[v] == v)
            bound = fmax(
                bound, bound_block(&(comparison){linear, v, gains, gains + places * terms}, rate));
    }
    free(gains);
    return bound;
}

/* The present derivatives, with each delayed one added at a phase near a right angle. Its
 * eigenvalues stand for the roots of the equations with their coefficients held still. Variables
 * that are alone are left out, since their multipliers come from an integral. */
static void freeze(const tg_linearised *linear, size_t place, const bool *alone, double *gains,
                   double complex *matrix) {
    const int n = linear->variables;
    sum_reads(linear, place, gains);
    for (int v = 0; v < n; v++) {
        const double share =
            alone[v] ? 0
                     : 1 / fmax(linear->masses[v],
                                v < linear->orbit->species ? 0 : 1e-8 * linear->orbit->period);
        for (int w = 0; w < n; w++)
            matrix[w * n + v] = share * tg_linearised_now(linear, place, v)[w];
        for (int k = 0; k < linear->terms; k++) {
            const tg_term term = linear->model->terms[k];
            matrix[term.species * n + v] += share * tg_linearised_past(linear, place, v)[k] *
                                            gains[k] * cexp(I * (M_PI_2 + sin(term.delay * 1.3)));
        }
    }
}

bool tg_orbit_local_rates(const tg_linearised *linear, tg_local_rates *rates) {
    static const int NODES[] = {2, 6};
    const int n = linear->variables;
    tg_arena arena = {0};
    double complex *matrix = tg_arena_take(&arena, (size_t)n * ((size_t)n + 5), sizeof *matrix);
    double *gains = tg_arena_take(&arena, (size_t)linear->terms + 2 * (size_t)n, sizeof *gains);
    bool *alone = tg_arena_take(&arena, (size_t)n, sizeof *alone);
    const bool enough_memory = matrix && gains && alone;
    for (int v = 0; v < n && enough_memory; v++)
        alone[v] = tg_linearised_is_alone(linear, v);
    for (int k = 0; k < 2 * linear->orbit->pieces && enough_memory; k++) {
        double complex *roots = matrix + (long)n * n;
        freeze(linear, tg_node_place(k / 2, NODES[k % 2]), alone, gains, matrix);
        if (LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, roots, NULL, 1, NULL, 1,
                               roots + n, 4 * n, gains + linear->terms) != 0)
            continue;
        for (int v = 0; v < n; v++) {
            const double growth = creal(roots[v]), turning = fabs(cimag(roots[v]));
            tg_local_rates *own = &rates[k / 2];
            /* One that is damped away within a few turns, and within the period, counts for
             * nothing. */
            const double damping = -growth / fmax(0.1 * turning, 10 / linear->orbit->period);
            own->turning =
                fmax(own->turning, fmin(turning * fmin(1, 2 - damping), 2 * turning + growth));
            own->growth = fmax(own->growth, growth);
            own->decay = fmax(own->decay, -growth);
        }
    }
    tg_arena_free(&arena);
    return enough_memory;
}

/* The largest sum over a row, of the derivatives within its block. */
double tg_orbit_rate_scale(const tg_linearised *linear) {
    const tg_orbit *orbit = linear->orbit;
    double scale = 1 / orbit->period;
    for (size_t place = 0; place < tg_node_place(orbit->pieces, 0); place++) {
        for (int s = 0; s < orbit->species && place % TG_NODES; s++) {
            const double *now = tg_linearised_now(linear, place, s),
                         *past = tg_linearised_past(linear, place, s);
            double sum = 0;
            for (int v = 0; v < linear->variables; v++)
                sum += linear->blocks[v] == linear->blocks[s] ? fabs(now[v]) : 0;
            for (size_t k = linear->first_read[place]; k < linear->first_read[place + 1]; k++) {
                const tg_read *read = &linear->reads.items[k];
                if (linear->blocks[linear->model->terms[read->term].species] == linear->blocks[s])
                    sum += fabs(past[read->term] * gain_of(read));
            }
            scale = fmax(scale, sum);
        }
    }
    return scale;
}
