#include "report/file.h"

#include "base/error.h"
#include "base/text.h"
#include "io/dataset_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

tg_status tg_report_file(tg_dataset *file, const char *path, const tg_case *model,
                         const char *command, const tg_variation *variations, int count,
                         tg_error *error) {
    TG_TRY(tg_dataset_create(file, path, false, model, command, error));
    tg_text names = {0}, labels = {0};
    for (int s = 0; s < model->species_count; s++) {
        const tg_species *species = &model->species[s];
        tg_text_printf(&names, "%s%s", s ? " " : "", species->name);
        tg_text_printf(&labels, "%s%s", s ? "\x1f" : "",
                       species->label ? species->label : species->name);
    }
    tg_dataset_note(file, names.failed || labels.failed ? NC_ENOMEM : NC_NOERR);
    tg_dataset_text(file, NC_GLOBAL, "species", names.data);
    tg_dataset_text(file, NC_GLOBAL, "labels", labels.data);
    for (int k = 0; k < count; k++)
        tg_dataset_text(file, NC_GLOBAL, k ? "second_parameter" : "parameter", variations[k].name);
    tg_text_free(&names);
    tg_text_free(&labels);
    return tg_dataset_status(file, error);
}

void tg_dataset_modes(tg_dataset *file, const char *prefix, tg_extent extent, const tg_mode *first,
                      size_t stride) {
    if (extent.size == 0)
        return;
    char name[64];
    for (int axis = 0; axis < first->rank; axis++) {
        snprintf(name, sizeof name, "%sindex_%c", prefix, 'x' + axis);
        tg_dataset_column(file, name, "mode index", extent, &first->index[axis], stride, true);
    }
    snprintf(name, sizeof name, "%smu", prefix);
    tg_dataset_column(file, name, "eigenvalue of -Laplacian", extent, &first->mu, stride, false);
    snprintf(name, sizeof name, "%smu_grid", prefix);
    tg_dataset_column(file, name, "eigenvalue on the grid", extent, &first->mu_grid, stride, false);
}

void tg_dataset_kinds(tg_dataset *file, const char *name, tg_extent extent,
                      const char *const *first, size_t stride) {
    static const char *const KINDS[] = {"hopf", "steady", "torus", "flip", "branch", "fold"};
    if (extent.size == 0)
        return;
    int *kinds = calloc(extent.size, sizeof *kinds), flags[TG_COUNT(KINDS)], dimension = 0;
    tg_text meanings = {0};
    for (int k = 0; k < (int)TG_COUNT(KINDS); k++) {
        flags[k] = k;
        tg_text_printf(&meanings, "%s%s", k ? " " : "", KINDS[k]);
        for (size_t n = 0; kinds && n < extent.size; n++) {
            const char *own = *(const char *const *)((const char *)first + n * stride);
            if (!own || strcmp(own, KINDS[k]) == 0)
                kinds[n] = own ? k : NC_FILL_INT;
        }
    }
    tg_dataset_note(file, kinds && !meanings.failed ? NC_NOERR : NC_ENOMEM);
    if (nc_inq_dimid(file->id, extent.name, &dimension) != NC_NOERR)
        dimension = tg_dataset_dimension(file, extent.name, extent.size);
    const int variable = tg_dataset_variable(file, name, NC_INT, 1, &dimension, "kind of crossing");
    TG_NC(file, nc_put_att_int(file->id, variable, "flag_values", NC_INT, TG_COUNT(KINDS), flags));
    tg_dataset_text(file, variable, "flag_meanings", meanings.data);
    TG_NC(file, nc_enddef(file->id));
    TG_NC(file, nc_put_var_int(file->id, variable, kinds));
    TG_NC(file, nc_redef(file->id));
    tg_text_free(&meanings);
    free(kinds);
}
