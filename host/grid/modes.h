/* The modes of the Laplacian on a case's domain. */
#ifndef TG_GRID_MODES_H
#define TG_GRID_MODES_H

#include "model/case.h"

/* An eigenvalue of -Laplacian is the sum over the axes of a part divided by the length squared, so
 * a mode holds for any lengths. */
typedef struct {
    int index[3];
    bool uniform; /* in an irregular habitat: it is constant, and there is one patch */
    double exact[3], on_grid[3]; /* those parts, for the continuous domain and for the grid */
    double mu;                   /* the eigenvalue: exact in a box, at the case's lengths */
    const double *shape;         /* in such a habitat, by cell; NaN outside */
} tg_grid_mode;

typedef struct {
    int count, rank; /* `rank` is the number of entries in an index */
    tg_grid_mode *modes;
    double next; /* the eigenvalue of the first mode left out, whether or not the grid has it */
} tg_grid_modes;

/* The grid's first modes, by eigenvalue and then index: all up to `bound`, but at least `least` and
 * at most `most`, if it has that many. */
tg_status tg_grid_modes_list(const tg_case *model, double bound, int least, int most,
                             tg_arena *arena, tg_grid_modes *list, tg_error *error);

/* Sets 1/length^2 by axis. */
void tg_grid_eigenvalue_scale(const tg_case *model, double scale[3]);

/* A mode's eigenvalue, exact or on the grid, at such a scale. */
static inline double tg_grid_mode_mu(const tg_grid_mode *mode, const double scale[3],
                                     bool on_grid) {
    const double *parts = on_grid ? mode->on_grid : mode->exact;
    return parts[0] * scale[0] + parts[1] * scale[1] + parts[2] * scale[2];
}

/* Whether another mode of the continuous domain has the same eigenvalue. `curvature` is 1/length^2
 * by axis. In an irregular habitat every mode but the uniform one counts as repeated, since the
 * normal form needs cosines. */
bool tg_grid_mode_is_repeated(const tg_case *model, const tg_grid_mode *mode,
                              const double curvature[3]);

/* The mode's value in every cell, at most 1 in size. */
void tg_grid_mode_shape(const tg_case *model, const tg_grid_mode *mode, double *cells);

#endif
