/* Carries a run along a given course without stepping, so that it can start with a past that no
 * formula gives. */
#ifndef TG_SOLVER_GUIDE_H
#define TG_SOLVER_GUIDE_H

#include "tardigrid.h"

/* The same in every cell. */
typedef struct {
    /* A density and its slope at a time: at a jump those after it, or with `before` those before.
     * With `link` 0 it is that of the species `which`. Otherwise it is that of the link at that
     * place, from 1, in the chain for the delayed term `which` (see model/lower.h). */
    void (*at)(const void *context, int which, int link, double time, bool before, double *value,
               double *slope);
    const void *context;
} tg_course;

/* Moves a run with a fixed step, on its own grid and with no team, to a time at least its longest
 * delay ahead, and past the impulses there.
 *
 * From then on it lands on switches in time, but no longer on the ends of the forcing's panels.
 * Those do not repeat with a periodic forcing, so the caller must land on panels of its own. */
tg_status tg_simulation_guide(tg_simulation *sim, const tg_course *course, double until,
                              tg_error *error);

#endif
