#include "report/jacobians.h"

#include "model/formula.h"
#include "report/text.h"

#include <math.h>
#include <string.h>

enum { NUMBER_WIDTH = 14 };

static size_t matrix_size(const tg_case *model) {
    return (size_t)model->species_count * (size_t)model->species_count;
}

static void show_matrix(const tg_case *model, const char *key, const double *matrix, tg_text *table,
                        tg_json *json) {
    const int n = model->species_count;
    int longest = 0;
    for (int s = 0; s < n; s++)
        longest = (int)fmax(longest, (double)strlen(model->species[s].name));
    const int width = longest > NUMBER_WIDTH ? longest : NUMBER_WIDTH;
    tg_text_printf(table, "\n  %*s", longest, "");
    for (int k = 0; k < n; k++)
        tg_text_printf(table, " %*s", width, model->species[k].name);
    tg_json_open(json, key, '{');
    for (int s = 0; s < n; s++, matrix += n) {
        tg_json_state(json, model->species[s].name, model, matrix);
        tg_text_printf(table, "\n  %-*s", longest, model->species[s].name);
        for (int k = 0; k < n; k++) /* adding 0 turns -0 into 0 */
            tg_text_printf(table, " %*.7g", width, matrix[k] + 0.0);
    }
    tg_json_close(json, '}');
    tg_text_add(table, "\n");
}

static void print_name(const tg_case *model, const tg_delay *delay, tg_text *out) {
    if (delay->name)
        tg_text_add(out, delay->name);
    else
        tg_case_print_formula(model, delay->length.expr, out);
}

static void show_delay(const tg_case *model, const tg_delay *delay, const double *matrix,
                       tg_text *table, tg_json *json) {
    tg_text name = {0};
    print_name(model, delay, &name);
    tg_json_open(json, NULL, '{');
    tg_json_string(json, "delay", name.data);
    json->text.failed |= name.failed;
    tg_text_free(&name);
    tg_json_number(json, "value", delay->length.value);
    tg_json_number(json, "from",
                   delay->kind == TG_UNIFORM || delay->kind == TG_WINDOW ? delay->from.value : NAN);
    tg_text_add(table, "\nB, the derivatives by the densities at the delay ");
    tg_print_delay(model, delay, table);
    show_matrix(model, "matrix", matrix, table, json);
    tg_json_close(json, '}');
}

void tg_jacobians_show(const tg_case *model, const double *matrices, tg_text *table,
                       tg_json *json) {
    tg_json_open(json, "jacobians", '{');
    tg_text_add(table, "\nA, the derivatives of each row's reaction by the present densities");
    show_matrix(model, "A", matrices, table, json);
    tg_json_open(json, "B", '[');
    for (int d = 0; d < model->delay_count; d++)
        show_delay(model, &model->delays[d], matrices += matrix_size(model), table, json);
    tg_json_close(json, ']');
    tg_text_add(table, "\nD, the diffusion coefficients");
    show_matrix(model, "D", matrices + matrix_size(model), table, json);
    tg_json_close(json, '}');
}

void tg_jacobians_write(const tg_case *model, const double *matrices, tg_dataset *file) {
    const size_t n = (size_t)model->species_count, delays = (size_t)model->delay_count;
    const tg_extent extents[] = {{"delay", delays}, {"species", n}, {"by_species", n}};
    tg_dataset_array(file, "jacobian", "A: derivatives by the present densities", 2, extents + 1,
                     matrices);
    tg_dataset_array(file, "delay_jacobian", "B: derivatives by the delayed densities", 3, extents,
                     matrices + n * n);
    tg_dataset_array(file, "diffusion", "D: diffusion coefficients", 2, extents + 1,
                     matrices + (delays + 1) * n * n);
    TG_COLUMN(file, "delay", "the lag, a gamma law's mean, or where a window ends", extents[0],
              model->delays, length.value);
    tg_text names = {0};
    for (size_t d = 0; d < delays; d++) {
        tg_text_add(&names, d ? "\x1f" : "");
        print_name(model, &model->delays[d], &names);
    }
    tg_dataset_note(file, names.failed ? NC_ENOMEM : NC_NOERR);
    tg_dataset_text(file, NC_GLOBAL, "delays", names.data);
    tg_text_free(&names);
}
