#include "report/text.h"

#include "base/error.h"
#include "model/formula.h"

#include <stdio.h>

tg_status tg_report_set_text(tg_report_text *text, tg_arena *arena, tg_text *table, tg_json *json,
                             tg_error *error) {
    tg_text_add(&json->text, "\n");
    if (!table->failed && !json->text.failed) {
        text->table = tg_arena_string(arena, table->data, table->size);
        text->json = tg_arena_string(arena, json->text.data, json->text.size);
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

void tg_print_quantity(const tg_case *model, const tg_quantity *quantity, tg_text *out) {
    if (quantity->expr && quantity->expr->uses) {
        tg_case_print_formula(model, quantity->expr, out);
        tg_text_add(out, quantity->expr->uses & TG_IN_SPACE ? ", at most " : " = ");
    }
    tg_text_printf(out, "%.10g", quantity->value);
}

void tg_print_delay(const tg_case *model, const tg_delay *delay, tg_text *out) {
    if (delay->kind == TG_GAMMA)
        tg_text_printf(out, "%s (gamma, shape %g, mean %.10g)", delay->name, delay->shape.value,
                       delay->length.value);
    else if (delay->name)
        tg_text_printf(out, "%s (%s from %.10g to %.10g)", delay->name,
                       delay->kind == TG_UNIFORM ? "uniform" : "a density", delay->from.value,
                       delay->length.value);
    else
        tg_print_quantity(model, &delay->length, out);
}
