#include "solver/plan.h"

#include "grid/grid.h"

#include <math.h>
#include <stdio.h>

/* A four-stage method of order 4 damps u' = -k u while h k is less than this. */
#define STABILITY_LIMIT 2.7852935634

/* What a delay usually costs at the default tolerance; the count grows as its fourth root. */
#define USUAL_RECORDS 24

const char *tg_method_name(tg_method method) {
    return method == TG_METHOD_EXPLICIT ? "explicit" : "auto";
}

const char *const *tg_method_kernels(tg_method method) {
    static const char *const explicit_files[] = {"cell", "fields", "explicit", NULL};
    (void)method;
    return explicit_files;
}

bool tg_species_is_delayed(const tg_case *model, int species) {
    for (int n = 0; n < model->term_count; n++) {
        const tg_term *term = &model->terms[n];
        if (term->species == species && model->delays[term->delay].length.value > 0)
            return true;
    }
    return false;
}

static double largest_diffusion(const tg_case *model) {
    double largest = 0;
    for (int s = 0; s < model->species_count; s++)
        largest = fmax(largest, model->species[s].diffusion.value);
    return largest;
}

static tg_status check_step(const tg_case *model, tg_error *error) {
    double fastest = 0;
    for (int axis = 0; axis < model->dimensions; axis++) {
        fastest += largest_diffusion(model) *
                   tg_grid_eigenvalue(model, axis, tg_case_cells(model, axis) - 1);
    }
    const double step = model->solver.step.value, limit = STABILITY_LIMIT / fastest;
    if (step * fastest <= STABILITY_LIMIT)
        return TG_OK;
    const double unit = pow(10, floor(log10(limit)) - 3); /* round down, so that it is accepted */
    return TG_REFUSE(model, model->solver.step.place, error,
                     "a step of %g is unstable for diffusion on this grid; the largest stable step "
                     "is %.4g. Leave solver.step out to have it chosen",
                     step, floor(limit / unit) * unit);
}

tg_status tg_plan_method(const tg_case *model, tg_plan *plan, tg_error *error) {
    *plan = (tg_plan){.method = TG_METHOD_EXPLICIT, .shortest_delay = INFINITY};
    for (int n = 0; n < model->delay_count; n++) {
        const double delay = model->delays[n].length.value;
        plan->longest_delay = fmax(plan->longest_delay, delay);
        if (delay > 0)
            plan->shortest_delay = fmin(plan->shortest_delay, delay);
    }
    for (int axis = 0; axis < model->dimensions; axis++) {
        if (tg_case_cells(model, axis) > 1)
            plan->stiffness += 4 * largest_diffusion(model) / pow(tg_grid_spacing(model, axis), 2);
    }
    snprintf(plan->reason, sizeof plan->reason, "Runge-Kutta of order 4");
    return check_step(model, error);
}

static double fields_needed(const tg_case *model, const tg_plan *plan) {
    double fields = 4.0 * model->species_count;
    if (plan->device.backend != TG_BACKEND_CPU)
        fields += 5.0 * model->species_count + 3.0 * model->term_count + 1;
    const double step = model->solver.step.value;
    const double records = step > 0
                               ? fmin(plan->longest_delay / step, 128) + 3
                               : USUAL_RECORDS * pow(1e-6 / model->solver.tolerance.value, 0.25);
    for (int s = 0; s < model->species_count; s++)
        fields += tg_species_is_delayed(model, s) ? 2 * fmax(records, 3) : 0;
    return fields;
}

tg_status tg_plan_make(const tg_case *model, const tg_device_options *options, tg_plan *plan,
                       tg_error *error) {
    TG_TRY(tg_plan_method(model, plan, error));
    const double cells = tg_grid_cells(model);
    TG_TRY(tg_device_choose(options, cells, model->solver.single, &plan->device, error));
    plan->memory = fields_needed(model, plan) * cells * (model->solver.single ? 4 : 8);
    if (plan->memory <= plan->device.memory)
        return TG_OK;
    return TG_REFUSE(
        model, model->axes[0].cells.place, error,
        "%.4g cells and their history need about %s of memory, but %s has %s free. Use "
        "fewer cells%s",
        cells, tg_phrase_bytes(plan->memory).text, plan->device.name,
        tg_phrase_bytes(plan->device.memory).text,
        model->solver.single ? "" : ", or solver.precision: single");
}
