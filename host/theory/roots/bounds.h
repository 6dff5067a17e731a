/* Bounds on the characteristic roots that hold whatever the phases of the delays. */
#ifndef TG_THEORY_ROOTS_BOUNDS_H
#define TG_THEORY_ROOTS_BOUNDS_H

#include "theory/roots/linear.h"

/* No root with a real part of `sigma` or more has a larger imaginary part than this, in a mode with
 * the eigenvalue mu or a larger one. No pole there has either. */
double tg_bound_frequency(tg_linear *linear, double mu, double sigma);

/* No root of the mode has a real part above both this and 0. */
double tg_bound_growth(tg_linear *linear, double mu);

/* No mode with a larger eigenvalue is unstable; infinite if that cannot be shown. */
double tg_bound_mu(tg_linear *linear);

/* The size of the reactions' rates, in 1/time. It is always above 0. */
double tg_bound_rate_scale(tg_linear *linear);

/* The same, or 1 over the longest lag if that is less: the scale on which roots lie apart. */
double tg_bound_slow_scale(tg_linear *linear);

#endif
