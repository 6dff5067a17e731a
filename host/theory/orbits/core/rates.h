/* The rates and jumps of an orbit's variables at one time, with each in the form that the orbit
 * gives it, and their derivatives. */
#ifndef TG_THEORY_ORBITS_CORE_RATES_H
#define TG_THEORY_ORBITS_CORE_RATES_H

#include "theory/orbits/core/equations.h"

typedef struct {
    const tg_variable_form *forms;
    double time;
    const double *y;       /* by variable */
    const double *delayed; /* by term: a density; not read for a gamma law */
    double *result;        /* by variable */
    /* NULL, or a row for each variable: its derivatives by `y`, and by `delayed`. For an absent
     * species, its result and all derivatives are those of its density. */
    double *now, *past;
} tg_orbit_point;

void tg_orbit_rates(tg_orbit_equations *equations, const tg_orbit_point *at);

/* The variables after all the impulses that fall at a phase. The point's time is not read. */
void tg_orbit_jump(tg_orbit_equations *equations, double phase, const tg_orbit_point *at);

/* A whole number that changes at one of the switches on densities, and nowhere else. */
double tg_orbit_side(tg_orbit_equations *equations, size_t which, const tg_orbit_point *at);

#endif
