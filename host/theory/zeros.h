/* Every zero of a smooth map from a rectangle to the complex plane, by subdivision.
 *
 * A cell is dropped if its samples show it to be empty (cell.h), solved by Newton's method if it is
 * regular, and else halved along the axis on which the map bends more. So two zeros are told apart
 * however close they are, down to some millionths of the first cells. */
#ifndef TG_THEORY_ZEROS_H
#define TG_THEORY_ZEROS_H

#include "base/list.h"

#include <complex.h>

/* A simple zero, or a cluster: a multiple zero, a tangency, or zeros too close to tell apart. */
typedef struct {
    double at[2];
    double reach[2]; /* the half-widths of a box in which any other zero counts as this one */
    int winding;     /* the winding number of the map around it: 1 or -1 if it is simple */
    bool simple;
} tg_located_zero;
typedef TG_LIST(tg_located_zero) tg_located_zeros;

/* The caller sets all but `found`, and frees its items. */
typedef struct {
    double complex (*logarithm)(void *context, double x, double y); /* of the map */
    void *context;
    int most_cells; /* into which one search may divide its rectangle */
    tg_located_zeros found;
} tg_zeros;

/* Adds the zeros in a rectangle, across which no term of the map may turn by more than two radians.
 * False if some are not isolated, or the map is not finite. */
bool tg_zeros_search(tg_zeros *zeros, const double low[2], const double high[2]);

/* Adds the zeros of another search, but for those that both found on their common edge. */
void tg_zeros_merge(tg_located_zeros *list, const tg_located_zeros *other);

#endif
