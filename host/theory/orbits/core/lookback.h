/* Reads the delayed terms from an orbit. */
#ifndef TG_THEORY_ORBITS_CORE_LOOKBACK_H
#define TG_THEORY_ORBITS_CORE_LOOKBACK_H

#include "theory/orbits/core/equations.h"

/* The derivatives of a delayed term by the values of its species on one piece. */
typedef struct {
    int piece; /* below 0 in an earlier period */
    int term;
    double weights[TG_NODES];
} tg_read;
typedef TG_LIST(tg_read) tg_reads;

typedef struct {
    const tg_orbit *orbit;
    double phase;
    double *delayed; /* by term: gets its density, unless it is a gamma law's */
    tg_reads *reads; /* NULL, or gets the derivatives */
    /* Reads of the same node, made earlier: a discrete delay keeps to the piece that it had. */
    const tg_read *earlier;
    size_t earlier_count;
} tg_lookback;

/* Where a delay lands on an impulse, it reads the density before that, as the solver does. */
void tg_orbit_look_back(const tg_orbit_equations *equations, const tg_lookback *look);

#endif
