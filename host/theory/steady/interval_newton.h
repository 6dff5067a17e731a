/* Newton's method on a box: it shrinks the box, and loses no solution. */
#ifndef TG_THEORY_STEADY_INTERVAL_NEWTON_H
#define TG_THEORY_STEADY_INTERVAL_NEWTON_H

#include "theory/steady/boxes.h"

/* A box is a point once every side is below this share of its density. */
#define TG_POINT 1e-7

typedef enum { TG_BOX_EMPTY, TG_BOX_OPEN, TG_BOX_SETTLED } tg_box_outcome;

/* The box is settled if it is a point, or if only rounding keeps it from shrinking. A species that
 * is then within rounding of 0 belongs to the pattern without it, so the box counts as empty. It
 * leaves the bounds on the Jacobian in `jacobian`, and the first box in `spare` as it was. */
tg_box_outcome tg_interval_newton_step(tg_boxes *boxes, tg_range *box);

/* Whether the present pattern's equations are dependent at a point. */
bool tg_interval_is_singular(tg_boxes *boxes, const double *point);

#endif
