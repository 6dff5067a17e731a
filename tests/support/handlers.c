/* Fails if a simulation on OpenCL has replaced its handlers of SIGINT and SIGTERM. */
#include <tardigrid.h>

#include <signal.h>

static void handler(int number) {
    (void)number;
}

int main(void) {
    tg_case *model = NULL;
    tg_simulation *simulation = NULL;
    const tg_device_options options = {.backend = TG_BACKEND_OPENCL};
    tg_error error;
    signal(SIGINT, handler);
    signal(SIGTERM, handler);
    const bool failed = tg_case_load("gestation", NULL, 0, &model, &error) ||
                        tg_simulation_create(model, &options, &simulation, &error) ||
                        tg_simulation_advance(simulation, 0.1, &error);
    tg_simulation_free(simulation);
    tg_case_free(model);
    return failed || signal(SIGINT, SIG_DFL) != handler || signal(SIGTERM, SIG_DFL) != handler;
}
