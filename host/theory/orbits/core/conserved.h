/* The totals that an orbit must have. They are those of the steady states (steady/totals.h): on a
 * periodic orbit, the mean of a total's formula over the period is that total. */
#ifndef TG_THEORY_ORBITS_CORE_CONSERVED_H
#define TG_THEORY_ORBITS_CORE_CONSERVED_H

#include "theory/orbits/core/timetable.h"
#include "theory/steady/newton.h"

typedef struct {
    tg_totals *all;
    int count;
    int *kept; /* the places in `all` of those that the forcing keeps too */

    /* For a forced case: a copy in which time stands still, and its steady equations. */
    const tg_case *model;
    tg_case *frozen;
    tg_balance *balance;
} tg_orbit_totals;

/* Finds those of a forced case, with memory from the arena. Free them whatever the outcome. */
tg_status tg_orbit_totals_find(tg_orbit_totals *totals, const tg_timetable *timetable,
                               tg_arena *arena, tg_error *error);

/* Takes all those of a steady state instead. False if memory runs out. */
bool tg_orbit_totals_adopt(tg_orbit_totals *totals, tg_totals *all, tg_arena *arena);
void tg_orbit_totals_free(tg_orbit_totals *totals);

/* Follows a change of the parameters. False if they are no longer conserved. */
bool tg_orbit_totals_update(tg_orbit_totals *totals, const tg_timetable *timetable);

/* One of those that are kept, and its weights as tg_conserved has them. */
tg_total *tg_orbit_total(const tg_orbit_totals *totals, int which);
const double *tg_orbit_total_weights(const tg_orbit_totals *totals, int which);

/* How many independent sums of them hold no species that diffuses, and so are kept in every cell.
 * It is -1 if memory runs out. */
int tg_orbit_totals_in_cells(const tg_orbit_totals *totals, int species, const double *diffusion,
                             tg_arena *arena);

#endif
