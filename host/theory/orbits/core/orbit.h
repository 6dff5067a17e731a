/* A periodic solution that is the same in every cell, as polynomials on the pieces of a mesh.
 *
 * A *phase* is a time divided by the period. The *variables* are the species, and then the links of
 * the chains that stand for gamma laws. */
#ifndef TG_THEORY_ORBITS_CORE_ORBIT_H
#define TG_THEORY_ORBITS_CORE_ORBIT_H

#include "base/arena.h"
#include "base/list.h"
#include "tardigrid.h"
#include "theory/orbits/core/basis.h"

#include <math.h>

/* Phases that are closer than this are one. To read one side of an edge, a piece is chosen for a
 * phase that is TG_BESIDE it. */
#define TG_SAME_PHASE 1e-10
#define TG_BESIDE (3 * TG_SAME_PHASE)

/* What the polynomials of a variable stand for. A species that zero would hold is kept as its
 * logarithm, so that the deepest trough keeps its digits and no step can carry it below zero. */
typedef enum { TG_AS_DENSITY, TG_AS_LOGARITHM, TG_AS_ABSENT } tg_variable_form;

static inline double tg_form_density(tg_variable_form form, double y) {
    return form == TG_AS_LOGARITHM ? exp(y) : y;
}

/* One allocation, which free() releases. */
typedef struct {
    double values[2]; /* of the varied parameters */
    double period;
    double lags;  /* the sum of the delays */
    int impulses; /* that fall in a period: the anchors from 1 to this are theirs */
    int species, variables, pieces;
    double *edges; /* the pieces' phases, from 0 to 1 */
    double *y;     /* by piece, by variable, by node */
    int *anchors;  /* by edge: the break in the timetable that it lies on, or -1 */
    tg_variable_form *forms;
} tg_orbit;

typedef TG_LIST(tg_orbit *) tg_orbit_list;

/* Takes over an orbit. False if that is NULL, or if memory runs out. */
bool tg_orbit_list_add(tg_orbit_list *list, tg_orbit *orbit);
void tg_orbit_list_free(tg_orbit_list *list);

/* One like another, with so many pieces and its mesh and polynomials unset. Both give NULL if
 * memory runs out. */
tg_orbit *tg_orbit_like(const tg_orbit *other, int pieces);
tg_orbit *tg_orbit_copy(const tg_orbit *orbit);

/* Gives a variable one value at every node. */
void tg_orbit_fill(tg_orbit *orbit, int variable, double y);

static inline double *tg_orbit_nodes(const tg_orbit *orbit, int piece, int variable) {
    return orbit->y + ((size_t)piece * (size_t)orbit->variables + (size_t)variable) * TG_NODES;
}

static inline size_t tg_orbit_size(const tg_orbit *orbit) {
    return (size_t)orbit->pieces * (size_t)orbit->variables * TG_NODES;
}

static inline double tg_orbit_width(const tg_orbit *orbit, int piece) {
    return orbit->edges[piece + 1] - orbit->edges[piece];
}

static inline double tg_orbit_phase(const tg_orbit *orbit, int piece, int node) {
    return orbit->edges[piece] + tg_orbit_width(orbit, piece) * tg_basis_nodes[node];
}

static inline bool tg_orbit_has_impulse(const tg_orbit *orbit, int edge) {
    return orbit->anchors[edge] > 0 && orbit->anchors[edge] <= orbit->impulses;
}

/* Pieces are numbered on through later periods, and below 0 through earlier ones. These give the
 * piece that holds any phase, that piece's twin in the first period, and the phase of its start. */
int tg_orbit_locate(const tg_orbit *orbit, double phase);
int tg_orbit_wrap(const tg_orbit *orbit, int piece);
double tg_orbit_start(const tg_orbit *orbit, int piece);

/* On an edge it is the piece after it, or with `before` the one before. */
int tg_orbit_piece_at(const tg_orbit *orbit, double phase, bool before);

/* A variable's polynomial on a piece, at a phase. */
double tg_orbit_value(const tg_orbit *orbit, int piece, int variable, double phase);

/* The weights of a piece's nodes at a phase, which may lie a little outside it. */
void tg_orbit_weights(const tg_orbit *orbit, int piece, double phase, double weights[TG_NODES]);

/* Sets one node of each variable, among the `values` of some other piece, from a phase. */
void tg_orbit_read_into(const tg_orbit *orbit, double phase, int node, double *values);

/* Fills `values`, laid out as `onto->y`, with the orbit at the nodes of that other's mesh. */
void tg_orbit_resample(const tg_orbit *orbit, const tg_orbit *onto, double *values);

double tg_orbit_to_density(const tg_orbit *orbit, int variable, double y);

/* A species' density at any time. At an impulse it is that after the impulse, or with `before` that
 * before it. */
double tg_orbit_density(const tg_orbit *orbit, int species, double time, bool before);

/* The densities by species at t = 0, after any impulses. */
void tg_orbit_state(const tg_orbit *orbit, double *densities);

/* The least and greatest of a variable's polynomials at the nodes. */
tg_interval tg_orbit_spread(const tg_orbit *orbit, int variable);

/* The greatest size of its density there. */
double tg_orbit_peak(const tg_orbit *orbit, int variable);

/* A species' least and greatest density, between the nodes too. */
tg_interval tg_orbit_range(const tg_orbit *orbit, int species);

/* Enough samples to draw it, in the arena; false if memory runs out. */
bool tg_orbit_sample(const tg_orbit *orbit, tg_arena *arena, tg_orbit_samples *samples);

#endif
