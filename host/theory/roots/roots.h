/* The rightmost characteristic roots of a mode. */
#ifndef TG_THEORY_ROOTS_ROOTS_H
#define TG_THEORY_ROOTS_ROOTS_H

#include "theory/roots/linear.h"

/* Finds at least `least` roots, if there are so many, and with `unstable` every unstable one. False
 * if memory runs out. */
bool tg_roots_find(tg_linear *linear, double mu, int least, bool unstable, tg_roots *roots);

#endif
