#include "cli/cli.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static double nanoseconds_per_cell_step(const tg_case *model, const tg_run_report *report) {
    double work = (double)(report->steps + report->rejected);
    for (int axis = 0; axis < 3; axis++)
        work *= (double)tg_case_cells(model, axis);
    return 1e9 * (report->seconds - report->checkpoint_seconds) / work;
}

static char *as_json(const tg_case *model, const char *path, const tg_run_report *report,
                     char *notes) {
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    tg_json_string(&json, "file", path);
    tg_json_string(&json, "backend", tg_backend_name(report->device.backend));
    tg_json_string(&json, "device", report->device.name);
    tg_json_string(&json, "method", report->method);
    tg_json_number(&json, "ranks", report->ranks);
    tg_json_number(&json, "time", report->time);
    tg_json_number(&json, "resumed_from", report->resumed_from);
    tg_json_number(&json, "frames", (double)report->frames);
    tg_json_number(&json, "steps", (double)report->steps);
    tg_json_number(&json, "rejected", (double)report->rejected);
    tg_json_number(&json, "coarse_steps", (double)report->coarse_steps);
    tg_json_number(&json, "records", (double)report->records);
    tg_json_number(&json, "seconds", report->seconds);
    tg_json_number(&json, "checkpoint_seconds", report->checkpoint_seconds);
    tg_json_number(&json, "compile_seconds", report->compile_seconds);
    tg_json_number(&json, "ns_per_cell_step", nanoseconds_per_cell_step(model, report));
    for (int end = 0; end < 2; end++) {
        tg_json_open(&json, end ? "max" : "min", '{');
        for (int s = 0; s < tg_case_species_count(model); s++)
            tg_json_number(&json, tg_case_species_name(model, s),
                           end ? report->high[s] : report->low[s]);
        tg_json_close(&json, '}');
    }
    tg_json_open(&json, "warnings", '[');
    for (char *rest = notes, *line; rest && *(line = strsep(&rest, "\n"));)
        tg_json_string(&json, NULL, line);
    tg_json_close(&json, ']');
    tg_json_close(&json, '}');
    return tg_json_take(&json);
}

static void print_summary(const tg_case *model, const char *path, const tg_run_report *report) {
    if (report->resumed_from == report->time) {
        printf("%s had already reached t = %g; --set time.end=... takes it further.\n", path,
               report->time);
        return;
    }
    if (!isnan(report->resumed_from))
        printf("Resumed at t = %g. ", report->resumed_from);
    printf("Reached t = %g in %zu steps (%zu rejected), by the %s method on %s.\n", report->time,
           report->steps, report->rejected, report->method,
           tg_backend_name(report->device.backend));
    if (report->coarse_steps > 0)
        printf("The fields were smooth enough for %zu of them to run on fewer cells.\n",
               report->coarse_steps);
    printf("Took %.3g s after %.2g s of setting up", report->seconds, report->compile_seconds);
    if (report->steps > 0)
        printf(": %.1f ns per cell and step", nanoseconds_per_cell_step(model, report));
    printf(".\n\n  %14s %14s  species\n", "least", "greatest");
    for (int s = 0; s < tg_case_species_count(model); s++)
        printf("  %14.7g %14.7g  %s\n", report->low[s], report->high[s],
               tg_case_species_name(model, s));
    printf("\nWrote %zu frame%s to %s\n", report->frames, report->frames == 1 ? "" : "s", path);
}

static tg_status perform(const request *asked, tg_error *error) {
    char *path = output_path(asked, "");
    if (!path)
        return TG_NO_MEMORY(error);
    char *checkpoint = asked->resume && tg_world()->rank == 0 ? tg_checkpoint_path(path) : NULL;
    if (checkpoint && access(checkpoint, F_OK) != 0)
        fprintf(stderr, "There is no checkpoint of %s yet, so the run starts over.\n", path);
    tg_free(checkpoint);
    progress_bar bar = start_progress(asked);
    const tg_run_options options = {.device = asked->device,
                                    .progress = show_progress,
                                    .context = &bar,
                                    .resume = asked->resume,
                                    .no_checkpoint = asked->no_checkpoint,
                                    .note = show_note};
    tg_run_report report = {0};
    tg_status status = check_picture(asked, path, error);
    if (status == TG_OK)
        status = tg_run(asked->model, path, &options, &report, error);
    clear_progress(&bar);
    if (status == TG_OK && report.ranks < tg_world()->size && !asked->quiet)
        fprintf(stderr,
                "note: only %d of the %d ranks had work; each needs 4 layers of cells, and the "
                "spectral Laplacian one rank\n",
                report.ranks, tg_world()->size);
    if (status == TG_OK && asked->json)
        status = print_result(as_json(asked->model, path, &report, bar.notes.data), error);
    else if (status == TG_OK && !asked->quiet)
        print_summary(asked->model, path, &report);
    if (status == TG_OK)
        status = plot_result(asked, path, error);
    tg_text_free(&bar.notes);
    tg_run_report_free(&report);
    free(path);
    return status;
}

const command run_command = {"run", "CASE", "Simulate a case, and write its fields as netCDF",
                             TAKES_CASE | TAKES_OUTPUT | TAKES_PLOT | TAKES_DEVICE | TAKES_RESUME,
                             perform};
