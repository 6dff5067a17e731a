/* Finds the food chain's first Hopf delay, and simulates it just beyond.
 *
 *     cc example.c $(pkg-config --cflags --libs tardigrid) */
#include <stdio.h>
#include <tardigrid.h>

int main(void) {
    const char *settings[] = {"tau=0.5", "domain.x.cells=16"};
    tg_error error;
    tg_case *model = NULL;
    tg_hopf_report *hopf = NULL;
    tg_simulation *simulation = NULL;
    double prey[16];

    const bool failed =
        tg_case_load("food-chain", settings, 2, &model, &error) ||
        tg_hopf(model, &(tg_variation){.name = "tau", .low = 0, .high = 1}, NULL, &hopf, &error) ||
        tg_simulation_create(model, NULL, &simulation, &error) ||
        tg_simulation_advance(simulation, 10, &error) ||
        tg_simulation_read(simulation, 0, prey, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("Hopf at tau = %.7f; prey %.4f at t = 10\n", hopf->crossings[0].value, prey[0]);

    tg_simulation_free(simulation);
    tg_report_free(hopf);
    tg_case_free(model);
    return failed;
}
