/* Runs a simulation: from the start, step by step, and through the events between steps. These
 * functions add to those of the public header; setup.h makes a simulation with more options. */
#ifndef TG_SOLVER_SIMULATION_H
#define TG_SOLVER_SIMULATION_H

#include "solver/core/plan.h"

/* Gives a prepared simulation its state at t = 0. */
tg_status tg_simulation_start(tg_simulation *sim, tg_error *error);

/* Takes one step that goes no farther than `until`, and applies what is due at its end. */
tg_status tg_simulation_step(tg_simulation *sim, double until, tg_error *error);

/* The three parts of that, for a caller that watches both sides of every jump. The first finds the
 * next state, and the second makes it the present. */
tg_status tg_simulation_find_next(tg_simulation *sim, double until, tg_error *error);
tg_status tg_simulation_move_on(tg_simulation *sim, tg_error *error);
tg_status tg_simulation_pass_events(tg_simulation *sim, tg_error *error);

/* Replaces a species' present densities, on the case's own grid and with no team. After the last
 * such call, tg_simulation_disturbed treats the change as a jump. A change within the error of a
 * step needs no such call. */
void tg_simulation_write(tg_simulation *sim, int species, const double *values);
tg_status tg_simulation_disturbed(tg_simulation *sim, tg_error *error);

/* Gives the tallies their initial values at the present time, and treats that as a jump. */
tg_status tg_simulation_start_tallies(tg_simulation *sim, tg_error *error);

/* The first fault of its device, if any. */
tg_status tg_simulation_status(const tg_simulation *sim, tg_error *error);

const tg_plan *tg_simulation_plan(const tg_simulation *sim);

/* The level of the coarse grid that it is on, or 0 on the case's own. */
int tg_simulation_level(const tg_simulation *sim);

typedef struct {
    double steps, rejected; /* since t = 0 */
    size_t records;         /* the most that the history has held */
    double regrid_seconds;
} tg_effort;

tg_effort tg_simulation_effort(const tg_simulation *sim);

#endif
