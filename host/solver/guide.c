#include "solver/guide.h"

#include "model/rules.h"
#include "solver/parts.h"
#include "solver/simulation.h"

#include <stdlib.h>

typedef struct {
    tg_simulation *sim;
    const tg_course *course;
    size_t cells;
    double *field; /* by cell */
} guide;

static void fill(const guide *job, tg_view to, double value) {
    for (size_t n = 0; n < job->cells; n++)
        job->field[n] = value;
    tg_device_write(job->sim->problem.device, to, 0, job->cells, job->field);
}

/* A tally is 0, as in its history, so its comparison is made on the densities themselves. */
static void set_present(const guide *job, bool before) {
    tg_simulation *sim = job->sim;
    for (int s = 0; s < sim->model.species_count; s++) {
        const tg_species *species = &sim->model.species[s];
        double value = 0, slope = 0;
        if (!species->tally)
            job->course->at(job->course->context, species->link ? species->term : s, species->link,
                            sim->now.time, before, &value, &slope);
        fill(job, (tg_view){sim->now.value, s}, value);
        fill(job, (tg_view){sim->now.slope, s}, slope);
    }
}

/* It stops at every event, so that their echoes are scheduled. Within the delays' reach of the end
 * it records the course at every step too. */
static tg_status travel(const guide *job, double until, tg_error *error) {
    tg_simulation *sim = job->sim;
    const double step = sim->model.solver.step.value,
                 remembered = until - sim->problem.plan.longest_delay - step;
    while (sim->now.time < until) {
        set_present(job, false);
        TG_TRY(tg_history_copy_present(&sim->history, error));
        const double event = fmin(tg_schedule_next(&sim->schedule), until),
                     stride = fmax(remembered, sim->now.time + step);
        const double next = stride < event - step / 4 ? stride : event;
        sim->now.time = next < until - time_round_off(until) ? next : until;
        set_present(job, true);
        TG_TRY(tg_simulation_pass_events(sim, error));
    }
    return TG_OK;
}

tg_status tg_simulation_guide(tg_simulation *sim, const tg_course *course, double until,
                              tg_error *error) {
    const size_t cells = (size_t)tg_case_cell_count(&sim->model);
    const guide job = {sim, course, cells, calloc(cells, sizeof *job.field)};
    if (!job.field)
        return TG_NO_MEMORY(error);
    sim->schedule.forcing.curves.count = 0;
    tg_schedule_begin(&sim->schedule, sim->now.time);
    const tg_status status = travel(&job, until, error);
    free(job.field);
    TG_TRY(status);
    tg_warnings_start_stretch(&sim->warnings);
    return tg_simulation_start_tallies(sim, error);
}
