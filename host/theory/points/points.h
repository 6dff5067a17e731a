/* The special points on the boundary of a chart's stable region: where two curves meet, and where
 * the first Lyapunov coefficient changes sign on a Hopf curve. */
#ifndef TG_THEORY_POINTS_POINTS_H
#define TG_THEORY_POINTS_POINTS_H

#include "theory/trace.h"

typedef struct {
    int mode;     /* its place among the modes */
    double omega; /* 0 for a real root */
} tg_axis_root;

typedef struct {
    double place[2];
    int root_count;        /* 2 where curves meet, and 1 at a Bautin point */
    tg_axis_root roots[2]; /* a real one first, and else by mode and then frequency */
} tg_point;

typedef struct {
    TG_LIST(tg_point) list; /* by the first parameter; the caller frees the items */
    const char *doubt;      /* why some may be missing, or NULL */
} tg_points;

/* `curves` is by mode, and zeroed for one that repeats. `fastest` is by node of the plane: the
 * place of the mode that grows fastest there, or NaN. `solution` becomes the curves' work space.
 * False if memory runs out. */
bool tg_points_find(tg_traces *curves, int mode_count, const double *fastest, tg_solution *solution,
                    tg_points *found);

#endif
