/* A run: a simulation whose frames go to a file. */
#include "grid/grid.h"
#include "io/frames.h"
#include "solver/simulation.h"
#include "system.h"

#include <math.h>
#include <stdlib.h>

/* Fields pass from the device to the file in blocks of about this many cells. */
#define BLOCK (1 << 17)

typedef struct {
    const tg_case *model;
    const tg_run_options *options;
    tg_run_report *report;
    tg_simulation *sim;
    tg_frames frames;
    size_t layers, layer_cells, block_layers;
    double *block;
} run;

static tg_status write_frame(run *job, tg_error *error) {
    for (int s = 0; s < job->model->species_count; s++) {
        double low = job->report->low[s], high = job->report->high[s];
        for (size_t first = 0; first < job->layers; first += job->block_layers) {
            const size_t left = job->layers - first;
            const size_t count = left < job->block_layers ? left : job->block_layers;
            tg_device_read(job->sim->device, (tg_view){job->sim->now.value, s},
                           first * job->layer_cells, count * job->layer_cells, job->block);
            TG_TRY(tg_device_status(job->sim->device, error));
            for (size_t n = 0; n < count * job->layer_cells; n++) {
                low = job->block[n] < low ? job->block[n] : low;
                high = job->block[n] > high ? job->block[n] : high;
            }
            tg_frames_put(&job->frames, s, first, count, job->block);
        }
        job->report->low[s] = low;
        job->report->high[s] = high;
    }
    return tg_frames_commit(&job->frames, error);
}

static tg_status proceed(run *job, tg_error *error) {
    const tg_run_options *options = job->options;
    tg_simulation *sim = job->sim;
    while (job->frames.count < tg_frame_count(job->model)) {
        const double time = tg_frame_time(job->model, job->frames.count);
        if (sim->now.time < time)
            TG_TRY(tg_simulation_step(sim, time, error));
        if (sim->now.time >= time)
            TG_TRY(write_frame(job, error));
        if (options->progress &&
            !options->progress(options->context, sim->now.time / job->model->end.value))
            return TG_FAIL(error, TG_STOPPED, "stopped at t = %g", sim->now.time);
    }
    return TG_OK;
}

static tg_status set_up(run *job, const char *path, tg_error *error) {
    const tg_case *model = job->model;
    tg_run_report *report = job->report;
    TG_TRY(tg_simulation_create(model, &job->options->device, &job->sim, error));
    report->device = job->sim->plan.device;
    report->method = tg_method_name(job->sim->plan.method);
    job->layers = tg_case_cells(model, model->dimensions > 0 ? model->dimensions - 1 : 0);
    job->layer_cells = (size_t)tg_grid_cells(model) / job->layers;
    job->block_layers = BLOCK / job->layer_cells + 1;
    job->block = calloc(job->block_layers * job->layer_cells, sizeof(double));
    report->low = calloc((size_t)model->species_count, sizeof(double));
    report->high = calloc((size_t)model->species_count, sizeof(double));
    if (!job->block || !report->low || !report->high)
        return TG_NO_MEMORY(error);
    for (int s = 0; s < model->species_count; s++) {
        report->low[s] = INFINITY;
        report->high[s] = -INFINITY;
    }
    return tg_frames_create(&job->frames, path, model, tg_backend_name(report->device.backend),
                            report->method, error);
}

tg_status tg_run(const tg_case *model, const char *path, const tg_run_options *options,
                 tg_run_report *report, tg_error *error) {
    static const tg_run_options defaults;
    *report = (tg_run_report){0};
    run job = {.model = model, .options = options ? options : &defaults, .report = report};
    const double began = tg_seconds();
    tg_status status = set_up(&job, path, error);
    report->compile_seconds = tg_seconds() - began;
    if (status == TG_OK) {
        status = proceed(&job, error);
        report->time = job.sim->now.time;
        report->frames = job.frames.count;
        report->steps = (size_t)job.sim->control.steps;
        report->rejected = (size_t)job.sim->control.rejected;
        report->records = job.sim->history.most;
    }
    const tg_status closing = tg_frames_close(&job.frames, status == TG_OK ? error : NULL);
    report->seconds = tg_seconds() - began - report->compile_seconds;
    tg_simulation_free(job.sim);
    free(job.block);
    return status == TG_OK ? closing : status;
}

void tg_run_report_free(tg_run_report *report) {
    free(report->low);
    free(report->high);
    report->low = report->high = NULL;
}
