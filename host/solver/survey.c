/* Each species' extremes, and what follows from them: its peak, and whether it keeps its sign.
 *
 * A species stays non-negative if it starts so and its reaction is not negative where it is absent.
 * Interval arithmetic proves the second, assuming the same of the other species until that is
 * refuted. A species for which there is no proof is signed, and is never clamped. */
#include "solver/simulation.h"

#include "expr/range.h"

#include <math.h>

bool tg_survey(tg_simulation *sim, tg_buffer *values) {
    const int count = sim->model->species_count;
    for (int s = 0; s < count; s++) {
        sim->low[s] = sim->high[s] = -INFINITY;
        for (int sign = -1; sign <= 1; sign += 2) {
            tg_device_add(sim->device,
                          &(tg_launch){.kernel = TG_KERNEL_extreme,
                                       .largest = sign < 0 ? &sim->low[s] : &sim->high[s],
                                       .views = {{values, s}},
                                       .numbers = {sign}});
        }
    }
    tg_device_run(sim->device);
    bool finite = true;
    for (int s = 0; s < count; s++) {
        sim->low[s] = -sim->low[s];
        finite = finite && isfinite(sim->high[s]);
    }
    return finite;
}

void tg_survey_peaks(tg_simulation *sim) {
    for (int s = 0; s < sim->model->species_count && sim->model->dimensions > 0; s++)
        sim->constants[TG_AT_FAINT(s)] = TG_FAINT * fmax(-sim->low[s], sim->high[s]);
    tg_device_constants(sim->device, sim->constants);
}

typedef struct {
    const tg_simulation *sim;
    int absent;
    tg_range time;
} premise;

static tg_range leaf_range(const void *context, const tg_expr *leaf) {
    const premise *given = context;
    const tg_case *model = given->sim->model;
    int species = leaf->index;
    switch (leaf->op) {
    case TG_PARAMETER: return (tg_range){model->values[leaf->index], model->values[leaf->index]};
    case TG_TIME: return given->time;
    case TG_COORDINATE: return (tg_range){0, model->axes[leaf->index].length.value};
    case TG_NOISE: return (tg_range){-1, 1};
    case TG_DELAYED:
        species = model->terms[leaf->index].species;
        if (model->delays[model->terms[leaf->index].delay].length.value > 0)
            break;
        /* fall through */
    case TG_DENSITY:
        if (species == given->absent)
            return (tg_range){0, 0};
        break;
    default: return (tg_range){-INFINITY, INFINITY};
    }
    return (tg_range){given->sim->constants[TG_AT_LEAST(species)], INFINITY};
}

void tg_survey_history_signs(tg_simulation *sim) {
    const premise past = {sim, -1, {-sim->plan.longest_delay, 0}};
    for (int s = 0; s < sim->model->species_count; s++) {
        const tg_expr *history = sim->model->species[s].history;
        const bool moves = history->uses & TG_USES(TG_TIME);
        const double low = moves ? tg_expr_range(history, leaf_range, &past).low : sim->low[s];
        /* The spectral Laplacian rings beside a sharp edge, and clamping that would add mass. */
        const bool rings = sim->model->solver.spectral && tg_species_diffuses(sim->model, s);
        const bool kept = !rings && (low >= 0 || sim->history.slots[s] < 0);
        sim->constants[TG_AT_LEAST(s)] = kept ? 0 : -INFINITY;
    }
}

void tg_survey_signs(tg_simulation *sim) {
    for (bool changed = true; changed;) {
        changed = false;
        for (int s = 0; s < sim->model->species_count; s++) {
            const premise absence = {sim, s, {0, INFINITY}};
            const tg_expr *reaction = sim->model->species[s].reaction;
            if (sim->constants[TG_AT_LEAST(s)] == 0 &&
                (sim->low[s] < 0 || tg_expr_range(reaction, leaf_range, &absence).low < 0)) {
                sim->constants[TG_AT_LEAST(s)] = -INFINITY;
                changed = true;
            }
        }
    }
}
