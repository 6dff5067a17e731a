/* What the sizes of the coefficients say of the disturbances of an orbit. */
#ifndef TG_THEORY_ORBITS_CORE_GROWTH_BOUNDS_H
#define TG_THEORY_ORBITS_CORE_GROWTH_BOUNDS_H

#include "theory/orbits/core/linearised.h"

/* No mode with a larger eigenvalue is unstable; infinite if that cannot be shown. */
double tg_orbit_bound_mu(const tg_linearised *linear);

/* About how fast, in 1/time, disturbances may do these things within one piece. */
typedef struct {
    double turning, growth, decay;
} tg_local_rates;

/* By piece, into zeroed memory. False if memory runs out. */
bool tg_orbit_local_rates(const tg_linearised *linear, tg_local_rates *rates);

/* The size of the reactions' rates on the orbit, in 1/time and above 0. */
double tg_orbit_rate_scale(const tg_linearised *linear);

#endif
