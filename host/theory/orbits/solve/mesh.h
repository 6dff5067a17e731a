/* The mesh of an orbit: an edge on every break, and pieces as short as the orbit needs.
 *
 * The case must stand at the orbit's parameters. A function that gives an orbit gives a new one
 * with the same shape, or NULL if memory runs out or the mesh would be too large. */
#ifndef TG_THEORY_ORBITS_SOLVE_MESH_H
#define TG_THEORY_ORBITS_SOLVE_MESH_H

#include "theory/orbits/core/equations.h"

/* Moves the edges with the timetable's breaks, whether or not they stay in order. */
void tg_mesh_follow(const tg_orbit_equations *equations, tg_orbit *orbit);

/* The same, if that leaves a mesh that fits. Otherwise it changes nothing, and is false. */
bool tg_mesh_move(tg_orbit_equations *equations, tg_orbit *orbit);

/* Whether each break has an edge. */
bool tg_mesh_fits(const tg_orbit *orbit, const tg_breaks *breaks);

/* With an edge on each of the timetable's breaks and of the kinks, which may be NULL. */

/* It keeps the other edges, but for those that are in the way. */
tg_orbit *tg_mesh_refit(tg_orbit_equations *equations, const tg_orbit *orbit,
                        const tg_breaks *kinks);

/* `widths` has, for each present piece, the width that pieces should have there. */
tg_orbit *tg_mesh_spread(tg_orbit_equations *equations, const tg_orbit *orbit,
                         const tg_breaks *kinks, const double *widths);

/* It keeps every edge, and cuts each piece into equal parts that are no wider than `widths` has it,
 * or in two if that is NULL. */
tg_orbit *tg_mesh_split(tg_orbit_equations *equations, const tg_orbit *orbit, const double *widths);

#endif
