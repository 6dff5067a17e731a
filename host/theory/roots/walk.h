/* The change of log det Delta along a path. */
#ifndef TG_THEORY_ROOTS_WALK_H
#define TG_THEORY_ROOTS_WALK_H

#include "theory/roots/linear.h"

typedef struct {
    double complex change;
    double complex moment; /* roughly, the integral of lambda less the first corner against it */
} tg_walk;

/* The path is straight between its corners. False if it passes too near a root to tell on which
 * side, or takes too many steps. */
bool tg_walk_path(tg_linear *linear, double mu, const double complex *corners, int count,
                  tg_walk *walk);

#endif
