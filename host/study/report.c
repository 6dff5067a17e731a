#include "study/report.h"

#include <stdio.h>
#include <stdlib.h>

typedef union {
    tg_arena arena;
    max_align_t alignment;
} header;

void *tg_report_create(size_t size) {
    header *block = calloc(1, sizeof *block + size);
    return block ? block + 1 : NULL;
}

tg_arena *tg_report_arena(void *report) {
    return &((header *)report - 1)->arena;
}

void tg_report_free(void *report) {
    if (!report)
        return;
    tg_arena_free(tg_report_arena(report));
    free((header *)report - 1);
}

void *tg_report_deliver(void *report, tg_status status) {
    if (status == TG_OK)
        return report;
    tg_report_free(report);
    return NULL;
}

tg_status tg_report_set_text(void *report, tg_text *table, tg_json *json, tg_error *error) {
    tg_report_text *text = report;
    tg_text_add(&json->text, "\n");
    if (!table->failed && !json->text.failed) {
        text->table = tg_arena_string(tg_report_arena(report), table->data, table->size);
        text->json = tg_arena_string(tg_report_arena(report), json->text.data, json->text.size);
    }
    tg_text_free(table);
    tg_text_free(&json->text);
    return text->table && text->json ? TG_OK : TG_NO_MEMORY(error);
}

tg_label tg_mode_label(const tg_mode *mode) {
    tg_label label = {"uniform"};
    int size = 0;
    for (int axis = 0; axis < mode->rank; axis++)
        size += snprintf(label.text + size, sizeof label.text - (size_t)size, "%s%d%s",
                         axis ? " " : "[", mode->index[axis], axis + 1 < mode->rank ? "," : "]");
    return label;
}

void tg_json_index(tg_json *json, const char *key, const tg_mode *mode) {
    tg_json_numbers(json, key, (double[]){mode->index[0], mode->index[1], mode->index[2]},
                    (size_t)mode->rank);
}

void tg_json_state(tg_json *json, const char *key, const tg_case *model, const double *state) {
    tg_json_open(json, key, '{');
    for (int s = 0; s < model->species_count; s++)
        tg_json_number(json, model->species[s].name, state[s]);
    tg_json_close(json, '}');
}

void tg_text_state(tg_text *out, const tg_case *model, const double *state) {
    for (int s = 0; s < model->species_count; s++)
        tg_text_printf(out, "%s%s = %.7g", s ? ", " : "", model->species[s].name, state[s]);
}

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
