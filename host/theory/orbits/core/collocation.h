/* The collocation equations of an orbit, as a matrix. On a piece of duration h, a variable obeys
 *
 *     y = its value after the jump             at node 0,
 *     mass * slope = h * rate                  at the others,
 *
 * where the slope is by the share of the piece. Newton's method and the monodromy share this
 * (K. Engelborghs, T. Luzyanina, K. J. in 't Hout and D. Roose, 2001, Collocation methods for the
 * computation of periodic solutions of delay differential equations, SIAM J. Sci. Comput. 22,
 * 1593-1609). */
#ifndef TG_THEORY_ORBITS_CORE_COLLOCATION_H
#define TG_THEORY_ORBITS_CORE_COLLOCATION_H

#include "theory/orbits/core/chunked_lu.h"
#include "theory/orbits/core/linearised.h"

/* The variables that take part. */
typedef struct {
    int count;
    int *variables;  /* by member */
    int *places;     /* by variable: its place among the members, or -1 */
    double *damping; /* by member: a rate of decay that is added */
} tg_members;

/* With room for all variables, and no member yet. False if memory runs out. */
bool tg_members_create(tg_members *members, int variables, tg_arena *arena);
void tg_members_add(tg_members *members, int variable, double damping);

/* Creates them as the variables that are not absent from an orbit. */
bool tg_members_of_present(tg_members *members, const tg_orbit *orbit, tg_arena *arena);

/* Adds the derivatives of a piece's equations. With `periodic` the matrix is that of the whole
 * orbit, by piece, member and node. Otherwise it is of that piece's own unknowns, by member and
 * node. */
void tg_collocation_add(const tg_linearised *linear, const tg_members *members, int piece,
                        bool periodic, tg_chunked_lu *matrix);

/* What is left over in each of a piece's equations, given the results of the whole orbit. */
void tg_collocation_residuals(const tg_orbit_equations *equations, const tg_linearised *linear,
                              const tg_members *members, int piece, const double *results,
                              double *residuals);

#endif
