/* How far apart two orbits are. No change of units affects it. */
#ifndef TG_THEORY_ORBITS_SOLVE_METRIC_H
#define TG_THEORY_ORBITS_SOLVE_METRIC_H

#include "theory/orbits/core/equations.h"

/* The span of the parameter counts as this distance. */
#define TG_RANGE_LENGTH 4.0

/* The change in a variable's polynomials that counts as a distance of 1. */
double tg_orbit_yardstick(const tg_orbit_equations *equations, const tg_orbit *orbit, int variable);

/* The way from one orbit to another. Where the fronts of a cycle have moved, it is taken between
 * matching phases (alignment.h). */
typedef struct {
    double
        *y; /* laid out as the polynomials of the orbit on whose mesh it is; the caller frees it */
    double *shifts; /* by edge, in the same allocation: how far the matching phase moves; or NULL */
    double value, log_period; /* the former in lengths */
    double length;
} tg_chord;

/* How far a node's phase moves. */
double tg_chord_shift(const tg_chord *chord, int piece, int node);

/* False if memory runs out. */
bool tg_chord_find(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                   const tg_orbit *mesh, tg_chord *chord);

/* The length of that chord; NaN if memory runs out. */
double tg_orbit_distance(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to);

/* The most that a species' least or greatest value differs, in its yardstick. */
double tg_orbit_range_distance(const tg_orbit_equations *equations, const tg_orbit *from,
                               const tg_orbit *to);

/* The largest half range of a species, in its yardstick. */
double tg_orbit_amplitude(const tg_orbit_equations *equations, const tg_orbit *orbit);

/* Whether a species is nearly beyond the range of numbers, or with `rough` far below its size. */
bool tg_orbit_has_strayed(const tg_orbit_equations *equations, const tg_orbit *orbit, bool rough);

#endif
