/* The orbit between two others at which some function of it is zero. */
#ifndef TG_THEORY_ORBITS_PATHS_BRACKET_H
#define TG_THEORY_ORBITS_PATHS_BRACKET_H

#include "theory/orbits/core/equations.h"

typedef struct {
    /* NaN if it has no value. */
    double (*function)(void *context, const tg_orbit *orbit);
    void *context;
    const tg_orbit *ends[2];
    double values[2]; /* of the function there, on either side of 0 */
    double tolerance; /* in those */
} tg_orbit_bracket;

/* The last orbit that was tried, for which the function was called last; the caller frees it. It
 * may miss the tolerance, as at a jump. NULL if none between them could be found. */
tg_orbit *tg_orbit_close_in(tg_orbit_equations *equations, const tg_orbit_bracket *bracket);

/* The orbit between two at which the equations' parameter has a value, as corrector.h describes its
 * functions. */
tg_orbit *tg_orbit_at_value(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                            double value);

#endif
