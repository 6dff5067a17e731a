/* A program written for the header beside it. It calls every function, reads every field, and
 * compares with closed forms for u' = D u_xx + r u (1 - u(t - tau)), which cycles once r tau
 * exceeds pi/2. It prints the library's own texts, and leaves caller.nc with its checkpoint. */
#include <tardigrid.h>

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HALF_PI 1.5707963267948966
#define HOLDS(claim) holds(claim, __LINE__)
#define WORKS(call) HOLDS((call) == TG_OK)

static const char CASE[] = "title: Logistic\n"
                           "parameters: {r: 1, tau: 2, D: 0.1}\n"
                           "species:\n"
                           "  u:\n"
                           "    diffusion: D\n"
                           "    reaction: r*u*(1 - u(t - tau)/2.5)\n"
                           "    history: steady/2\n"
                           "domain: {x: {length: pi, cells: 8}}\n"
                           "conditions: {cycles: r*tau > pi/2}\n"
                           "time: {end: 1.5}\n"
                           "output: {every: 0.5}\n";

static tg_error error;

static void holds(bool claim, int line) {
    if (claim)
        return;
    fprintf(stderr, "line %d does not hold; the last error was: %s\n", line, error.message);
    exit(1);
}

static bool near(double found, double exact) {
    return fabs(found - exact) < 1e-4;
}

static bool same(const char *one, const char *other) {
    return strcmp(one, other) == 0;
}

static bool count_call(void *context, double done) {
    ++*(int *)context;
    return done >= 0;
}

static bool stop_at_once(void *context, double done) {
    return context && done < 0;
}

static void show(void *report) {
    const tg_report_text *text = report;
    printf("%s%s", text->table, text->json);
    tg_report_free(report);
}

static void cases(const tg_case *model) {
    tg_case *shipped;
    char *text;
    HOLDS(same(tg_case_name(model), "logistic") && same(tg_case_title(model), "Logistic"));
    HOLDS(tg_case_species_count(model) == 1 && same(tg_case_species_name(model, 0), "u"));
    HOLDS(tg_case_cells(model, 0) == 8 && tg_case_cells(model, 1) == 1);
    HOLDS(same(tg_case_notes(model), "") && *tg_version());
    HOLDS(tg_shipped_text(tg_shipped_name(0)) && !tg_shipped_text("none"));
    HOLDS(tg_case_load("none", NULL, 0, &shipped, &error) == TG_INVALID);
    HOLDS(error.status == TG_INVALID && strstr(error.message, "none"));
    WORKS(tg_case_load("food-chain", (const char *[]){"tau=0.25"}, 1, &shipped, &error));
    WORKS(tg_case_describe(shipped, &(tg_device_options){0}, true, &text, &error));
    fputs(text, stdout);
    tg_free(text);
    tg_case_free(shipped);
    WORKS(tg_case_kernels(model, TG_BACKEND_OPENCL, &text, &error));
    fputs(text, stdout);
    tg_free(text);
}

static void devices(void) {
    tg_device_info info;
    HOLDS(TG_FAILED == 1 && TG_BACKEND_AUTO == 0 && same(tg_backend_name(TG_BACKEND_CUDA), "cuda"));
    HOLDS(tg_device_describe(TG_BACKEND_CPU, 0, &info) && info.backend == TG_BACKEND_CPU);
    HOLDS(info.index == 0 && *info.name && !*info.reason && info.memory > 0);
    HOLDS(info.usable && !info.gpu && info.has_double);
}

/* Until t = tau, u = 1.25 exp(t/2). The options are given by place. */
static void runs(const tg_case *model) {
    const tg_device_options cpu = {TG_BACKEND_CPU, true, 0, 1};
    tg_simulation *simulation;
    double u[8];
    WORKS(tg_simulation_create(model, &cpu, &simulation, &error));
    WORKS(tg_simulation_advance(simulation, 1, &error));
    WORKS(tg_simulation_read(simulation, 0, u, &error));
    HOLDS(tg_simulation_time(simulation) == 1 && near(u[7], 1.25 * exp(0.5)));
    tg_simulation_free(simulation);

    tg_run_report report;
    tg_run_options options = {.device = cpu, .progress = stop_at_once, .no_checkpoint = false};
    HOLDS(tg_run(model, "caller.nc", &options, &report, &error) == TG_STOPPED);
    tg_run_report_free(&report);
    int calls = 0;
    options = (tg_run_options){cpu, count_call, &calls, .resume = true};
    WORKS(tg_run(model, "caller.nc", &options, &report, &error));
    HOLDS(calls > 0 && report.device.backend == TG_BACKEND_CPU && same(report.method, "explicit"));
    HOLDS(report.time == 1.5 && report.ranks == 1 && report.resumed_from < 1 && report.frames == 4);
    HOLDS(report.steps > report.rejected && report.coarse_steps == 0 && report.records > 0);
    HOLDS(report.seconds >= report.checkpoint_seconds && report.compile_seconds >= 0);
    HOLDS(near(report.low[0], 1.25) && near(report.high[0], 1.25 * exp(0.75)));
    tg_run_report_free(&report);
    char *path = tg_checkpoint_path("caller.nc");
    HOLDS(strstr(path, "caller.nc.checkpoint") != NULL);
    tg_free(path);
}

static const tg_study_options FIRST_MODE = {.modes = 1, .without_impulses = true};
static const tg_variation PLANE[] = {{"tau", 1, 2, 0, NULL}, {.name = "r", .low = 1, .high = 2}};

static void modes(const tg_case *model) {
    tg_modes_report *report;
    WORKS(tg_modes(model, NULL, &report, &error));
    HOLDS(report->complete && near(report->state[0], 2.5) && report->steady_state_count == 2);
    HOLDS(near(report->steady_states[1].densities[0], 2.5) && !report->steady_states[1].stable);
    HOLDS(report->condition_count == 1 && same(report->conditions->name, "cycles"));
    HOLDS(report->conditions->holds && report->mode_count > 2);
    const tg_mode third = report->modes[2].mode;
    HOLDS(third.rank == 1 && third.index[0] == 2 && near(third.mu, 4));
    HOLDS(near(third.mu_grid, pow(8 / HALF_PI * sin(HALF_PI / 4), 2)));
    const tg_mode_roots *first = report->modes;
    const tg_root root = first->roots[0]; /* of z + exp(-2 z) */
    HOLDS(first->unstable_roots == 2 && first->root_count > 0);
    HOLDS(near(root.re, -exp(-2 * root.re) * cos(2 * root.im)));
    show(report);
}

static void hopf(const tg_case *model) {
    tg_hopf_report *report;
    WORKS(tg_hopf(model, PLANE, &FIRST_MODE, &report, &error));
    const tg_crossing *first = report->crossings;
    const tg_interval *stable = report->stable;
    HOLDS(!report->complete && same(report->verdict, "conditionally stable"));
    HOLDS(report->exists.low == 1 && report->exists.high == 2);
    HOLDS(report->crossing_count == 1 && first->mode.mu == 0 && near(first->value, HALF_PI));
    HOLDS(near(first->omega, 1) && first->direction == 1 && first->l1 < 0);
    HOLDS(report->stable_count == 1 && stable->low == 1 && near(stable->high, HALF_PI));
    show(report);
}

static void onset(const tg_case *model) {
    tg_onset_report *report;
    WORKS(tg_onset(model, PLANE, &FIRST_MODE, &report, &error));
    const tg_mode_onset *first = report->modes;
    const tg_threshold found[] = {first->theory, first->grid, first->simulated};
    HOLDS(report->mode_count == 1 && first->mode.mu == 0 && report->text.table);
    HOLDS(report->first_in_theory == 0 && report->first_simulated == 0);
    for (int n = 0; n < 3; n++)
        HOLDS(near(found[n].value, HALF_PI) && near(found[n].omega, 1));
    show(report);
}

static void chart(const tg_case *model) {
    tg_chart_report *report;
    WORKS(tg_chart(model, PLANE, &FIRST_MODE, &report, &error));
    const tg_curve *curve = report->curves;
    HOLDS(!report->complete && report->curve_count == 1 && curve->hopf && curve->mode.mu == 0);
    HOLDS(fabs(report->stable_share - (HALF_PI * log(HALF_PI) - HALF_PI + 1)) < 0.01);
    for (const tg_curve_point *at = curve->points; at < curve->points + curve->point_count; at++)
        HOLDS(near(at->values[0] * at->values[1], HALF_PI) && near(at->omega, at->values[1]));
    show(report);
}

static void sweep(void) {
    const char *settings[] = {"domain={}", "time.end=300"};
    const tg_variation delays = {.name = "tau", .count = 2, .values = (double[]){1, 1.65}};
    int calls = 0;
    const tg_study_options options = {.device = {.backend = TG_BACKEND_CPU, .threads = 1},
                                      .progress = count_call,
                                      .context = &calls,
                                      .output = "caller-sweep.nc",
                                      .no_lyapunov = true,
                                      .from_given = true,
                                      .from = 250};
    tg_case *model;
    tg_sweep_report *report;
    WORKS(tg_case_parse(CASE, strlen(CASE), "logistic.yaml", settings, 2, &model, &error));
    WORKS(tg_sweep(model, &delays, 1, &options, &report, &error));
    const tg_sweep_point *calm = report->points, *cycle = calm + 1;
    HOLDS(report->point_count == 2 && report->seconds >= 0 && report->compile_seconds >= 0);
    HOLDS(same(calm->regime, "steady") && near(calm->low[0], 2.5) && near(calm->high[0], 2.5));
    HOLDS(cycle->values[0] == 1.65 && same(cycle->regime, "periodic") && isnan(cycle->lyapunov));
    HOLDS(fabs(cycle->period - 4 * 1.65) < 0.2 && calls > 0);
    tg_report_free(report);
    tg_case_free(model);
}

int main(void) {
    tg_case *model;
    HOLDS(setlocale(LC_ALL, "") != NULL);
    WORKS(tg_case_parse(CASE, strlen(CASE), "logistic.yaml", NULL, 0, &model, &error));
    cases(model);
    devices();
    runs(model);
    modes(model);
    hopf(model);
    onset(model);
    chart(model);
    sweep();
    tg_case_free(model);
    return 0;
}
