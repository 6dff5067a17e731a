/* A simulation's whole state, and the parts of the solver that work on it. */
#ifndef TG_SIMULATION_H
#define TG_SIMULATION_H

#include "device/slab.h"
#include "model/lower.h"
#include "solver/coarse.h"
#include "solver/diffusion.h"
#include "solver/history.h"
#include "solver/schedule.h"

/* What step control carries from one step to the next. */
typedef struct {
    double step;       /* the length to try next */
    double last_error; /* in tolerances */
    double steps, rejected;
    double crawling; /* steps in a row that were barely longer than the shortest */
    double cleared;  /* exponential: a step up to which the history's cubic was found good */
    double sparse;   /* exponential: 1 while a species is next to absent somewhere */
} tg_control;

/* The exponential method's work space. */
typedef struct {
    tg_diffusion diffusion;
    tg_buffer *work, *sum, *extra, *yardstick, *lags;
    double (*presence)[2]; /* by species: minus the least, and the most, around any cell */
    bool *watched;         /* by species: whether it is delayed and diffuses */
} tg_exponential;

struct tg_simulation {
    tg_case lowered;
    const tg_case *model; /* the lowered one */
    const tg_team *team;  /* that shares the grid, or NULL */
    tg_shape shape;       /* of the slab, or of the coarse grid */
    size_t layer_cells;   /* across the last axis */
    tg_plan plan;
    tg_program program;
    tg_device_options options;
    tg_device *device;
    double *constants;

    /* The state: these five, with the constants above, decide everything that follows. */
    tg_state now;
    tg_history history;
    tg_schedule schedule;
    tg_control control;
    tg_coarse coarse;

    bool jumped;  /* the state or its slope changed at the last events */
    bool blew_up; /* the last failure was the equations' own */

    /* Work space. */
    tg_buffer *terrain;
    tg_state next, guess;
    tg_buffer *lags[3], *stages[5]; /* scratch */
    tg_exponential exponential;
    double *low, *high; /* by species, as of the last survey */
};

/* Everything but the state. */
tg_status tg_simulation_prepare(const tg_case *model, tg_lowering how, const tg_team *team,
                                const tg_device_options *options, tg_simulation **prepared,
                                tg_error *error);

/* Opens a device for the present shape, and gives the present state and the work space buffers. */
tg_status tg_simulation_furnish(tg_simulation *simulation, tg_error *error);

/* Sets the state at t = 0. */
tg_status tg_simulation_start(tg_simulation *simulation, tg_error *error);

/* Takes note that the caller has written other densities into the state at t = 0. */
tg_status tg_simulation_disturbed(tg_simulation *simulation, tg_error *error);

/* Takes one step that goes no farther than `until`, and applies what is due at its end. */
tg_status tg_simulation_step(tg_simulation *simulation, double until, tg_error *error);

/* The two halves of that. */
tg_status tg_simulation_stride(tg_simulation *simulation, double until, tg_error *error);
tg_status tg_simulation_pass_events(tg_simulation *simulation, tg_error *error);

/* Multiplies the disturbance, and its past, by a factor. */
void tg_simulation_scale_tangent(tg_simulation *simulation, double factor);

/* Where a cell of the slab or the coarse grid stands in the whole grid. */
size_t tg_simulation_cell(const tg_simulation *simulation, size_t cell);

/* Fills the halos of a buffer of all species. */
void tg_simulation_exchange(tg_simulation *simulation, tg_buffer *buffer);

/* Gives a state its buffers. */
void tg_simulation_allocate(tg_simulation *simulation, tg_state *state);

/* Sets `state->slope` from its value, with the delayed terms as they are after any jump. */
void tg_simulation_slope(tg_simulation *simulation, const tg_state *state);

/* step.c: sets `next` to an accepted step that ends at or before `stop`. */
tg_status tg_step_take(tg_simulation *simulation, double stop, tg_error *error);

/* explicit.c: sets `next` from `now`, and returns the error in tolerances. */
double tg_explicit_attempt(tg_simulation *simulation);

/* exponential.c: the same. The slope needs the delayed terms in the first of `lags`. */
double tg_exponential_attempt(tg_simulation *simulation);
void tg_exponential_slope(tg_simulation *simulation, const tg_state *state);
tg_status tg_exponential_create(tg_simulation *simulation, tg_error *error);
void tg_exponential_free(tg_exponential *own);

/* survey.c: sets `low` and `high` from a buffer of all species, and says whether they
 * are finite. */
bool tg_survey(tg_simulation *simulation, tg_buffer *values);

/* survey.c: the same for one field. */
tg_range tg_survey_field(tg_simulation *simulation, tg_view field);

/* survey.c: tells the kernels each species' peak, as last surveyed. */
void tg_survey_peaks(tg_simulation *simulation);

/* diagnose.c: name the species, time and place at which the present state is not finite, or from
 * which no step to `next.time` succeeds. */
tg_status tg_diagnose_state(tg_simulation *simulation, tg_buffer *values, const char *cause,
                            tg_error *error);
tg_status tg_diagnose_step(tg_simulation *simulation, tg_error *error);

#endif
