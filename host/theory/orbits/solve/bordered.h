/* The whole system of equations for an orbit, and its Jacobian.
 *
 * The collocation equations are bordered by one more equation and unknown for each of these:
 * - a cycle's period, fixed by asking that the cycle does not shift in time against the guess;
 * - a free parameter, fixed by asking that the orbit moves at right angles to a chord;
 * - each conserved total. Its unknown is a source that the solution does not need, and is dropped.
 */
#ifndef TG_THEORY_ORBITS_SOLVE_BORDERED_H
#define TG_THEORY_ORBITS_SOLVE_BORDERED_H

#include "theory/orbits/core/collocation.h"

typedef struct {
    tg_orbit_equations *equations;
    tg_orbit *orbit; /* the present guess */
    double span;     /* against which a free parameter is measured */
    tg_members members;
    size_t inner, size; /* the unknowns of the polynomials, and all with padding */
    /* The places of the period and the parameter among the unknowns, or 0; and of the first total.
     */
    size_t period, value, totals;

    tg_linearised linear;
    tg_chunked_lu lu;
    double *results, *residuals;

    /* For the period's equation and the parameter's: the coefficients of the polynomials' values.
     * Every step keeps both at 0, as they are for the first guess. */
    double *conditions[2];
    double along_period, along_value; /* the latter's other coefficients */
    double *edge_speeds;     /* by edge: how fast it moves with the parameter, in lengths */
    double *slides;          /* by unknown: how fast that alone changes it */
    double *shifted, *edges; /* work space */
    tg_arena arena;
} tg_bordered;

/* `from` and `to` give the chord, or are NULL for a fixed parameter. False if memory runs out. Free
 * the system whatever the outcome. */
bool tg_bordered_create(tg_bordered *system, tg_orbit_equations *equations, tg_orbit *orbit,
                        const tg_orbit *from, const tg_orbit *to);
void tg_bordered_free(tg_bordered *system);

/* Sets the residuals, and factors the Jacobian with a rate of decay added to every variable. False
 * if that fails. */
bool tg_bordered_linearise(tg_bordered *system, double damping);

/* Sets the residuals alone, for the case as it stands. */
void tg_bordered_evaluate(tg_bordered *system);

/* Subtracts a multiple of a solution of the linear system from the orbit. The case is not moved. */
void tg_bordered_step(tg_bordered *system, double times, const double *change);

/* That step has changed each node as if the mesh were to move with the parameter, by so many
 * lengths. This makes it the change on a mesh that stays where it is. */
void tg_bordered_hold_mesh(tg_bordered *system, double way);

#endif
