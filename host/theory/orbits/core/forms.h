/* Which species may be absent from an orbit, and which can never be negative. These are tested at
 * sampled densities and times, for the case as it stands. */
#ifndef TG_THEORY_ORBITS_CORE_FORMS_H
#define TG_THEORY_ORBITS_CORE_FORMS_H

#include "theory/orbits/core/equations.h"

/* Of the species marked `gone`, leaves the mark on those that, once all absent, would stay so. */
void tg_orbit_keep_absent(tg_orbit_equations *equations, bool *gone);

/* Sets the equations' `natures`. `negative` marks species that are known to be below zero, and may
 * be NULL. */
void tg_orbit_find_natures(tg_orbit_equations *equations, const bool *negative);

/* An orbit that stays at these densities, by species, with equal pieces. A species that is marked
 * `gone` is absent, and the others take the form that their nature allows. NULL if memory runs out.
 */
tg_orbit *tg_orbit_at_rest(tg_orbit_equations *equations, const double values[2],
                           const double *densities, const bool *gone);

/* Makes a species absent from an orbit, or gives an absent one the density 0. */
void tg_orbit_set_absent(const tg_orbit_equations *equations, tg_orbit *orbit, int species,
                         bool absent);

/* A species may be absent only because a parameter is 0, such as a rate of release. This gives the
 * density 0 to each that would not stay absent at other values of the parameters. */
void tg_orbit_release_absent(tg_orbit_equations *equations, tg_orbit *orbit,
                             const double values[2]);

#endif
