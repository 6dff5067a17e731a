/* The rightmost roots of a mode from its determinant alone, at a cost that suits many species and
 * long delays. */
#ifndef TG_THEORY_ROOTS_ENCLOSURE_H
#define TG_THEORY_ROOTS_ENCLOSURE_H

#include "theory/roots/linear.h"

/* Finds every root to the right of some line, in no order. The line lies to the left of `least`
 * roots, unless there are too few to the right of the gamma laws' poles, and with `unstable` to the
 * left of the imaginary axis. False if memory runs out. */
bool tg_enclose_roots(tg_linear *linear, double mu, int least, bool unstable, tg_roots *roots);

#endif
