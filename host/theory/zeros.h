/* Every zero of a smooth map from a rectangle to the plane.
 *
 * A cell is sampled at eleven points. It is dropped if the map's linear part stays farther from
 * zero than the rest can bring it back, solved by Newton's method if the rest is small, and else
 * quartered. So two zeros are told apart however close they are, down to a millionth of the first
 * cells. */
#ifndef TG_ZEROS_H
#define TG_ZEROS_H

#include "list.h"

#include <complex.h>

typedef struct {
    double at[2];
    double size[2]; /* half of the cell in which it was found */
    int winding;    /* of the map around it: 1 or -1 if it is simple */
    bool simple;
} tg_zero;

typedef struct {
    double complex (*map)(void *context, double x, double y);
    void *context;
    TG_LIST(tg_zero) found;
    bool lost; /* some zeros are not isolated, or the map is not finite */
} tg_zeros;

/* Adds the zeros in one cell, on which the map must not oscillate. */
void tg_zeros_search(tg_zeros *zeros, const double low[2], const double high[2]);

#endif
