/* The polynomials on one piece of an orbit, which is scaled to [0, 1].
 *
 * A polynomial is held by its values at the piece's start and at the Radau points, of which the
 * last is the piece's end. Collocation at those points damps stiff terms, as high modes need. */
#ifndef TG_THEORY_ORBITS_CORE_BASIS_H
#define TG_THEORY_ORBITS_CORE_BASIS_H

enum { TG_DEGREE = 7, TG_NODES = TG_DEGREE + 1 };

extern const double tg_basis_nodes[TG_NODES];

/* Of the quadrature rule on the nodes. The first is 0. */
extern const double tg_basis_weights[TG_NODES];

/* Row i gives the polynomial's slope at node i from its values. */
extern const double tg_basis_slopes[TG_NODES][TG_NODES];

/* The weights that give the polynomial's value at x. */
void tg_basis_at(double x, double weights[TG_NODES]);

static inline double tg_basis_dot(const double *weights, const double *values) {
    double sums[2] = {0};
    for (int j = 0; j < TG_NODES; j += 2) {
        sums[0] += weights[j] * values[j];
        sums[1] += weights[j + 1] * values[j + 1];
    }
    return sums[0] + sums[1];
}

/* The polynomial's slope at a node. Differences keep a large constant from costing digits. */
static inline double tg_basis_slope(const double *values, int node) {
    double sum = 0;
    for (int j = 0; j < TG_NODES; j++)
        sum += tg_basis_slopes[node][j] * (values[j] - values[node]);
    return sum;
}

/* The size of the polynomial's term of highest degree in Legendre's basis, or what the lower terms
 * lead one to expect of it. */
double tg_basis_tail(const double *values);

#endif
