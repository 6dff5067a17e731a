/* One step of the Runge-Kutta method in kernels/explicit.h, as a single pass. */
#include "solver/simulation.h"

double tg_explicit_attempt(tg_simulation *sim) {
    const double time = sim->now.time, h = sim->next.time - time;
    const double times[] = {time, time + h / 3, time + 2 * h / 3, sim->next.time, sim->next.time};
    tg_buffer *u2 = sim->stages[0], *u3 = sim->stages[1], *u4 = sim->stages[2];
    tg_buffer *end = sim->stages[3], *remainder = sim->stages[4];
    const struct {
        tg_kernel kernel;
        tg_buffer *stage, *lags, *result, *other, *remainder;
    } stages[] = {
        {TG_KERNEL_explicit1, NULL, NULL, u2, NULL, NULL},
        {TG_KERNEL_explicit2, u2, sim->lags[0], u3, NULL, NULL},
        {TG_KERNEL_explicit3, u3, sim->lags[1], u4, NULL, NULL},
        {TG_KERNEL_explicit4, u4, sim->lags[2], end, u3, remainder},
        {TG_KERNEL_explicit5, end, sim->lags[2], sim->next.value, sim->next.slope, remainder},
    };
    /* A fixed step beyond this makes negative values by itself, and lifting them would add mass. */
    const bool keeps_signs = h * sim->plan.stiffness <= 2.001;
    double error = 0;
    tg_launch launch = {.views = {[2] = {sim->now.value, 0}, {sim->now.slope, 0}},
                        .numbers = {0, h, keeps_signs}};
    for (int n = 0; n <= TG_MOST_REACH; n++) {
        launch.kernel = stages[n].kernel;
        launch.reach = TG_MOST_REACH - n;
        launch.largest = launch.reach == 0 ? &error : NULL;
        launch.numbers[0] = times[n];
        launch.views[0].buffer = stages[n].stage;
        launch.views[1].buffer = stages[n].lags;
        launch.views[4].buffer = stages[n].result;
        launch.views[5].buffer = stages[n].other;
        launch.views[6].buffer = stages[n].remainder;
        if (n >= 1 && n <= 3) /* the last stage has the past of the one before */
            tg_history_lend(&sim->history, times[n], stages[n].lags, &launch);
        tg_device_add(sim->device, &launch);
    }
    tg_device_run(sim->device);
    return error;
}
