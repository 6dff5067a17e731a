/* Each species' extremes, and its peak. */
#include "solver/simulation.h"

#include <math.h>

/* The gauges find the greatest value, and minus the least. */
static void add_extremes(tg_simulation *sim, tg_view field, double *low, double *high) {
    *low = *high = -INFINITY;
    for (int sign = -1; sign <= 1; sign += 2) {
        tg_device_add(sim->device, &(tg_launch){.kernel = TG_KERNEL_extreme,
                                                .largest = sign < 0 ? low : high,
                                                .views = {field},
                                                .numbers = {sign}});
    }
}

tg_range tg_survey_field(tg_simulation *sim, tg_view field) {
    double low, high;
    add_extremes(sim, field, &low, &high);
    tg_device_run(sim->device);
    return (tg_range){-low, high};
}

bool tg_survey(tg_simulation *sim, tg_buffer *values) {
    const int count = sim->model->species_count;
    for (int s = 0; s < count; s++)
        add_extremes(sim, (tg_view){values, s}, &sim->low[s], &sim->high[s]);
    tg_device_run(sim->device);
    bool finite = true;
    for (int s = 0; s < count; s++) {
        sim->low[s] = -sim->low[s];
        finite = finite && isfinite(sim->high[s]);
    }
    return finite;
}

void tg_survey_peaks(tg_simulation *sim) {
    for (int s = 0; s < sim->model->species_count; s++) {
        const double peak = fmax(-sim->low[s], sim->high[s]);
        sim->constants[TG_AT_FAINT(s)] = sim->model->dimensions > 0 ? TG_FAINT * peak : 0;
        sim->constants[TG_AT_RECORD(s)] = fmax(sim->constants[TG_AT_RECORD(s)], peak);
    }
    tg_device_constants(sim->device, sim->constants);
}

double tg_survey_farthest(tg_simulation *sim, tg_view field) {
    const tg_range found = tg_survey_field(sim, field);
    return -found.low > found.high ? found.low : found.high;
}
