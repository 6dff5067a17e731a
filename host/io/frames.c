#include "io/frames.h"

#include "grid/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t tg_frame_count(const tg_case *model) {
    const double end = model->end.value, span = end - model->output.from.value;
    return (size_t)fmax(0, ceil((span - 1e-12 * end) / model->output.every.value)) + 1;
}

double tg_frame_time(const tg_case *model, size_t frame) {
    if (frame + 1 >= tg_frame_count(model))
        return model->end.value;
    return model->output.from.value + (double)frame * model->output.every.value;
}

static void put_coordinates(tg_frames *frames, int axis, int variable) {
    const size_t cells = tg_case_cells(frames->model, axis);
    for (size_t first = 0; first < cells;) {
        double centres[1024];
        size_t count = 0;
        for (; count < TG_COUNT(centres) && first + count < cells; count++)
            centres[count] = tg_grid_centre(frames->model, axis, first + count);
        TG_NC(&frames->file,
              nc_put_vara_double(frames->file.id, variable, &first, &count, centres));
        first += count;
    }
}

static void define(tg_frames *frames) {
    const tg_case *model = frames->model;
    tg_dataset *file = &frames->file;
    const int rank = model->dimensions + 1;
    int dimensions[4] = {tg_dataset_dimension(file, "time", NC_UNLIMITED)}, axes[3] = {0};
    frames->time = tg_dataset_variable(file, "time", NC_DOUBLE, 1, dimensions, "time");
    tg_dataset_text(file, frames->time, "axis", "T");
    tg_dataset_text(file, frames->time, "units", model->time_units ? model->time_units : "1");
    /* Space gets no `axis` attribute: VTK would wrap the field around a globe. */
    for (int axis = model->dimensions - 1; axis >= 0; axis--) {
        const char name[] = {(char)('x' + axis), '\0'};
        int *dimension = &dimensions[model->dimensions - axis];
        *dimension = tg_dataset_dimension(file, name, tg_case_cells(model, axis));
        axes[axis] = tg_dataset_variable(file, name, NC_DOUBLE, 1, dimension, name);
    }
    const nc_type type = model->output.single ? NC_FLOAT : NC_DOUBLE;
    for (int s = 0; s < model->species_count; s++) {
        const tg_species *species = &model->species[s];
        frames->species[s] = -1;
        if (!species->saved)
            continue;
        frames->species[s] = tg_dataset_variable(file, species->name, type, rank, dimensions,
                                                 species->label ? species->label : species->name);
        tg_dataset_text(file, frames->species[s], "units", species->units);
        tg_dataset_number(file, frames->species[s], "_FillValue", type, NAN);
    }
    /* Room for a resumed run to record its case without moving the frames. */
    TG_NC(file, nc__enddef(file->id, strlen(model->text) + 2048, 4, 0, 4));
    for (int axis = 0; axis < model->dimensions; axis++)
        put_coordinates(frames, axis, axes[axis]);
    TG_NC(file, nc_sync(file->id));
}

tg_status tg_frames_create(tg_frames *frames, const char *path, const tg_case *model,
                           const char *backend, const char *method, tg_error *error) {
    *frames =
        (tg_frames){.model = model, .species = calloc((size_t)model->species_count, sizeof(int))};
    if (!frames->species)
        return TG_NO_MEMORY(error);
    const bool large = tg_grid_cells(model) * (model->output.single ? 4 : 8) > 4294967292.0;
    TG_TRY(tg_dataset_create(&frames->file, path, large, model, "run", error));
    tg_dataset_text(&frames->file, NC_GLOBAL, "backend", backend);
    tg_dataset_text(&frames->file, NC_GLOBAL, "method", method);
    define(frames);
    return tg_dataset_publish(&frames->file, error);
}

tg_status tg_frames_resume(tg_frames *frames, const char *path, const tg_case *model, size_t count,
                           double time, tg_error *error) {
    *frames = (tg_frames){.model = model,
                          .species = calloc((size_t)model->species_count, sizeof(int)),
                          .count = count,
                          .last = time};
    tg_dataset *file = &frames->file;
    if (!frames->species)
        return TG_NO_MEMORY(error);
    TG_TRY(tg_dataset_open(file, path, true, error));
    double last = time;
    TG_NC(file, nc_inq_varid(file->id, "time", &frames->time));
    if (count > 0)
        TG_NC(file, nc_get_var1_double(file->id, frames->time, &(size_t){count - 1}, &last));
    for (int s = 0; s < model->species_count; s++) {
        frames->species[s] = -1;
        if (model->species[s].saved)
            TG_NC(file, nc_inq_varid(file->id, model->species[s].name, &frames->species[s]));
    }
    if (file->fault || last != time)
        return TG_FAIL(error, TG_INVALID,
                       "%s lacks the %zu frames that its checkpoint follows; run without --resume "
                       "to start over",
                       path, count);
    tg_dataset_rewind(file, count);
    TG_NC(file, nc_redef(file->id));
    tg_dataset_text(file, NC_GLOBAL, "case", model->text);
    TG_NC(file, nc_enddef(file->id));
    return tg_dataset_status(file, error);
}

void tg_frames_put(tg_frames *frames, int species, size_t first, size_t count,
                   const double *values) {
    const int dimensions = frames->model->dimensions;
    const size_t start[4] = {frames->count, first};
    size_t extent[4] = {1, count};
    for (int axis = 0; axis < dimensions - 1; axis++)
        extent[dimensions - axis] = tg_case_cells(frames->model, axis);
    frames->begun = true;
    if (frames->species[species] >= 0) {
        TG_NC(&frames->file,
              nc_put_vara_double(frames->file.id, frames->species[species], start, extent, values));
    }
}

/* The header's count of records changes only here, after the frame's data. */
tg_status tg_frames_commit(tg_frames *frames, double time, tg_error *error) {
    TG_NC(&frames->file, nc_put_var1_double(frames->file.id, frames->time, &frames->count, &time));
    TG_NC(&frames->file, nc_sync(frames->file.id));
    TG_TRY(tg_dataset_status(&frames->file, error));
    frames->count++;
    frames->last = time;
    frames->begun = false;
    return TG_OK;
}

tg_status tg_frames_finish(tg_frames *frames, tg_status status, tg_error *error) {
    free(frames->species);
    frames->species = NULL;
    if (frames->begun)
        tg_dataset_rewind(&frames->file, frames->count);
    return tg_dataset_finish(&frames->file, status, error);
}
