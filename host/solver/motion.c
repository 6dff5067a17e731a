#include "solver/motion.h"

#include "model/rules.h"

void tg_motion_gauge(tg_motion *motion, tg_device *device, int species, const tg_launch *error) {
    if (motion->of[species].pattern == 0)
        return;
    tg_error_spread *spread = &motion->spreads[motion->count++];
    *spread = (tg_error_spread){species, -INFINITY, -INFINITY};
    tg_launch launch = *error;
    launch.kernel = TG_KERNEL_deviation;
    launch.reach = 0;
    for (int side = 0; side < 2; side++) {
        launch.largest = side ? &spread->above : &spread->below;
        launch.numbers[4] = -launch.numbers[4];
        tg_device_add(device, &launch);
    }
}

void tg_motion_misfit(tg_motion *motion, tg_device *device, int species, tg_launch *launch,
                      double span) {
    launch->kernel = TG_KERNEL_misfit;
    launch->which = species;
    launch->numbers[6] = span;
    launch->numbers[7] = motion->of[species].gross;
    tg_device_add(device, launch);
    launch->numbers[4] = 1;
    tg_motion_gauge(motion, device, species, launch);
}

double tg_motion_pattern_error(tg_motion *motion, double tolerance, double h) {
    const double coarseness = 2 * motion->epsilon / EPSILON; /* a spread has two ends */
    double worst = 0;
    for (; motion->count > 0; motion->count--) {
        const tg_error_spread *spread = &motion->spreads[motion->count - 1];
        const tg_species_motion *own = &motion->of[spread->species];
        const yardstick by = {INFINITY, own->pattern, coarseness * own->size,
                              coarseness * h * own->gross};
        worst = fmax(worst, (spread->above + spread->below) / allowance(tolerance, by));
    }
    return worst;
}
