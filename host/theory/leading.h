/* The rightmost root of a mode, at one setting after another. */
#ifndef TG_THEORY_LEADING_H
#define TG_THEORY_LEADING_H

#include "theory/solution.h"

/* `last` carries roots from one setting to the next: start from {0}, and free its values at the
 * end. Up to `neutral` roots at 0 are passed over. The root is NaN if none is found. False if
 * memory runs out. */
bool tg_leading_root(tg_solution *solution, double mu, int neutral, tg_roots *last,
                     double complex *root);

#endif
