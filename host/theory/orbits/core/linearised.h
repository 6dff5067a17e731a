/* The equations at each node of an orbit, and their derivatives there.
 *
 * A disturbance of a variable is measured in that variable's unit. Node 0 of a piece holds the jump
 * from the end of the piece before, and the other nodes hold rates. Once it is set, many threads
 * may read it, and it no longer needs the case to stand at the orbit's parameters. */
#ifndef TG_THEORY_ORBITS_CORE_LINEARISED_H
#define TG_THEORY_ORBITS_CORE_LINEARISED_H

#include "grid/modes.h"
#include "theory/orbits/core/lookback.h"

/* Start from {0}. */
typedef struct {
    const tg_case *model;  /* for its structure alone */
    const tg_orbit *orbit; /* which must outlive it */
    bool forced;
    int variables, terms;

    double *units, *masses, *diffusion; /* by variable */
    double eigenvalue_scale[3];         /* as a tg_solution's */
    double reach;                       /* the longest lag that is read, as a phase */
    int totals;                         /* that are conserved */
    int totals_in_cells;                /* of those, the ones that diffusion leaves in each cell */

    /* By piece, by node. */
    double *results; /* by variable: its rate, or at node 0 its value after the jump */
    double *now,
        *past; /* a row for each variable: derivatives by the variables, and by the terms */
    size_t *first_read; /* and one more, past the last */
    tg_reads reads;

    /* By variable: the first of those that it both acts on and feels, directly or through others.
     * Such a block has multipliers of its own. */
    int *blocks;
    bool *acts; /* by variable, by variable: the second acts on the first, in any such way */
    bool *felt; /* by variable, by term: that term is in its rate or its jump */
    double *work;
    tg_arena arena;
} tg_linearised;

/* Moves the case to the orbit's parameters, and linearises it. False if the equations have no
 * derivatives on the orbit, or if memory runs out. */
bool tg_linearised_set(tg_linearised *linear, tg_orbit_equations *equations, const tg_orbit *orbit);
void tg_linearised_free(tg_linearised *linear);

/* Follows a change in the orbit's values on one piece. Only that piece may be read afterwards. */
bool tg_linearised_redo(tg_linearised *linear, tg_orbit_equations *equations, int piece);

/* The results alone, laid out alike, for an orbit with the same pieces and the case as it stands.
 * With `same_reads` each delayed term is read from the piece that it was read from before, so that
 * the results vary smoothly with the delays. */
void tg_linearised_results(const tg_linearised *linear, tg_orbit_equations *equations,
                           const tg_orbit *orbit, bool same_reads, double *results);

/* A mode's eigenvalue at the orbit's lengths: exact, or on the case's grid. */
double tg_linearised_mu(const tg_linearised *linear, const tg_grid_mode *mode, bool on_grid);

/* Whether a variable is a block by itself, and feels no delay of its own. */
bool tg_linearised_is_alone(const tg_linearised *linear, int variable);

/* The logarithm of the size of such a variable's multiplier in the uniform mode, and its sign. */
double tg_linearised_own_growth(const tg_linearised *linear, int variable, double *sign);

static inline size_t tg_node_place(int piece, int node) {
    return (size_t)piece * TG_NODES + (size_t)node;
}

static inline double *tg_linearised_now(const tg_linearised *linear, size_t place, int variable) {
    return linear->now +
           (place * (size_t)linear->variables + (size_t)variable) * (size_t)linear->variables;
}

static inline double *tg_linearised_past(const tg_linearised *linear, size_t place, int variable) {
    return linear->past +
           (place * (size_t)linear->variables + (size_t)variable) * (size_t)linear->terms;
}

#endif
