/* Finding where a run went wrong. A NaN reaches other cells and species within a step, so the
 * search looks at the last good state and at one evaluation of the equations beyond it. */
#include "solver/simulation.h"

#include "model/habitat.h"

#include <math.h>

enum { BLOCK = 2048 };

typedef struct {
    int species;
    size_t cell;
    double value;   /* of the buffer that was searched */
    double density; /* in the present state */
} culprit;

static bool is_worse(const culprit *a, const culprit *b) {
    if (isfinite(a->value) != isfinite(b->value))
        return !isfinite(a->value);
    return isfinite(a->value) ? fabs(a->value) > fabs(b->value)
                              : fabs(a->density) > fabs(b->density);
}

/* The densest cell whose value is not finite, or else the cell with the largest value. */
static culprit search(tg_simulation *sim, tg_buffer *buffer, tg_buffer *state) {
    const size_t cells = (size_t)sim->shape.to * sim->layer_cells;
    culprit worst = {0};
    for (int s = 0; s < sim->model->species_count; s++) {
        for (size_t first = (size_t)sim->shape.from * sim->layer_cells; first < cells;
             first += BLOCK) {
            double values[BLOCK] = {0}, densities[BLOCK] = {0};
            const size_t count = cells - first < BLOCK ? cells - first : BLOCK;
            tg_device_read(sim->device, (tg_view){buffer, s}, first, count, values);
            tg_device_read(sim->device, (tg_view){state, s}, first, count, densities);
            for (size_t n = 0; n < count; n++) {
                const culprit here = {s, tg_simulation_cell(sim, first + n), values[n],
                                      densities[n]};
                worst = is_worse(&here, &worst) ? here : worst;
            }
        }
    }
    const double own[] = {worst.species, (double)worst.cell, worst.value, worst.density};
    for (int rank = 0; sim->team && rank < sim->team->size; rank++) {
        double told[] = {own[0], own[1], own[2], own[3]};
        tg_team_broadcast(sim->team, told, TG_COUNT(told), rank);
        const culprit there = {(int)told[0], (size_t)told[1], told[2], told[3]};
        worst = rank == 0 || is_worse(&there, &worst) ? there : worst;
    }
    return worst;
}

static tg_status accuse(tg_simulation *sim, culprit found, const char *deed, const char *detail,
                        tg_error *error) {
    TG_TRY(tg_device_status(sim->device, error));
    sim->blew_up = true;
    return TG_FAIL(error, TG_FAILED, "species '%s' %s at t = %.8g%s%s, %s",
                   sim->model->species[found.species].name, deed, sim->now.time,
                   sim->model->dimensions ? ", " : "",
                   tg_habitat_position(sim->model, found.cell).text, detail);
}

tg_status tg_diagnose_state(tg_simulation *sim, tg_buffer *values, const char *cause,
                            tg_error *error) {
    const culprit found = search(sim, values, values);
    return accuse(sim, found, isnan(found.value) ? "is not a number (NaN)" : "is infinite", cause,
                  error);
}

/* Sets `next` to one step of Euler's method, with the slope there. */
static void look_ahead(tg_simulation *sim) {
    for (int s = 0; s < sim->model->species_count; s++) {
        const tg_view value = {sim->now.value, s}, slope = {sim->now.slope, s};
        tg_device_add(
            sim->device,
            &(tg_launch){.kernel = TG_KERNEL_recall,
                         .views = {{sim->next.value, s}, value, slope, value, slope},
                         .numbers = {1, sim->next.time - sim->now.time, 0, 0, -INFINITY}});
    }
    tg_device_run(sim->device);
    tg_simulation_exchange(sim, sim->next.value);
    tg_simulation_slope(sim, &sim->next);
}

tg_status tg_diagnose_step(tg_simulation *sim, tg_error *error) {
    culprit found = search(sim, sim->now.slope, sim->now.value);
    if (isfinite(found.value)) {
        look_ahead(sim);
        const culprit later = search(sim, sim->next.slope, sim->now.value);
        found = isfinite(later.value) ? found : later;
    }
    const bool undefined = isnan(found.value) && fabs(found.density) < 1e30;
    tg_text detail = {0};
    tg_text_printf(&detail, "where its density is %.4g. %s", found.density,
                   undefined ? "Look for a root or logarithm of a negative number, or 0/0"
                   : sim->model->solver.step.value > 0
                       ? "If the equations do not grow without bound, solver.step is too long"
                       : "The equations grow without bound there, or are singular");
    const tg_status status = accuse(sim, found, undefined ? "became not a number (NaN)" : "blew up",
                                    detail.failed ? "" : detail.data, error);
    tg_text_free(&detail);
    return status;
}
