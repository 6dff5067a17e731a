/* Stepping a smooth solution on fewer cells than the case has.
 *
 * Where diffusion is stiff it wipes out all but the first few modes. Those are then stepped on a
 * coarse grid, each at the rate that the case's own grid gives it, and the fields are expanded when
 * someone reads them. coarse.c decides when that is safe, and regrid.c moves the state. */
#ifndef TG_COARSE_H
#define TG_COARSE_H

#include "expr/range.h"
#include "grid/resample.h"
#include "solver/plan.h"

typedef struct {
    /* Part of the simulation's state. */
    int level;       /* cells along the longest axis; 0 on the case's own grid */
    double due;      /* the step at which to try a coarser grid */
    tg_range *range; /* by species: of its past and present, since that last succeeded */

    const tg_expr **tangents; /* of the reactions; NULL if the case must keep its grid */
    tg_range *trial;
    tg_resampler expander;
    double setup_seconds; /* in opening other grids, for which a device compiles transforms */
} tg_coarse;

/* Allows coarse grids, if the case does. Without this call the rest do nothing. */
tg_status tg_coarse_allow(tg_simulation *simulation, tg_error *error);

/* Now and then, moves to the coarsest grid that holds the present and the past. */
tg_status tg_coarse_try(tg_simulation *simulation, tg_error *error);

/* Whether the grid also holds the next state. */
bool tg_coarse_holds(tg_simulation *simulation);

/* Whether an impulse leaves fields as smooth as it finds them. */
bool tg_coarse_survives(const tg_simulation *simulation, int impulse);

/* The cells of a level's grid along each axis, and in all. */
size_t tg_coarse_cells(const tg_case *model, int level, int cells[3]);

/* Moves to a level, with the fields if `carry`. */
tg_status tg_regrid(tg_simulation *simulation, int level, bool carry, tg_error *error);

/* A field of a coarse grid, on the case's own. It lasts until the next call. */
const double *tg_regrid_expand(tg_simulation *simulation, tg_view field);

#endif
