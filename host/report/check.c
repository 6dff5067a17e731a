#include "report/check.h"

#include "base/text.h"
#include "grid/grid.h"
#include "io/json.h"
#include "model/case.h"
#include "model/formula.h"
#include "report/text.h"

#include <math.h>

static void print_species(const tg_case *model, const tg_species *species, tg_text *out) {
    tg_text_printf(out, "  d%s/dt = ", species->name);
    tg_case_print_formula(model, species->reaction, out);
    tg_text_add(out, "\n    ");
    if (species->label)
        tg_text_printf(out, "%s; ", species->label);
    if (species->diffusion.expr && model->dimensions > 0) {
        tg_text_add(out, "plus diffusion ");
        tg_print_quantity(model, &species->diffusion, out);
        tg_text_add(out, "; ");
    }
    tg_text_add(out, "history ");
    tg_case_print_formula(model, species->history, out);
    if (species->initial) {
        tg_text_add(out, "; at t = 0, ");
        tg_case_print_formula(model, species->initial, out);
    }
    tg_text_add(out, "\n");
}

static void print_impulse(const tg_case *model, const tg_impulse *impulse, tg_text *out) {
    if (impulse->periodic) {
        tg_text_add(out, "Impulse     every ");
        tg_print_quantity(model, &impulse->every, out);
        tg_text_printf(out, " from t = %g", impulse->first.value);
        if (isfinite(impulse->until.value))
            tg_text_printf(out, " until %g", impulse->until.value);
    } else {
        tg_text_add(out, "Impulse     at t =");
        for (int n = 0; n < impulse->time_count && n < 8; n++)
            tg_text_printf(out, "%s %g", n ? "," : "", impulse->times[n].value);
        if (impulse->time_count > 8)
            tg_text_printf(out, " and %d more", impulse->time_count - 8);
    }
    for (int s = 0; s < model->species_count; s++) {
        if (impulse->set[s]) {
            tg_text_printf(out, "\n              %s becomes ", model->species[s].name);
            tg_case_print_formula(model, impulse->set[s], out);
        }
    }
    tg_text_add(out, "\n");
}

static void print_domain(const tg_case *model, tg_text *out) {
    static const char *const ends[] = {"no flux", "periodic", "zero at the ends"};
    tg_text_add(out, model->dimensions ? "Domain      " : "Domain      well mixed");
    for (int axis = 0; axis < model->dimensions; axis++) {
        tg_text_printf(out, "%s%c in [0, %g], %zu cells, %s", axis ? "\n            " : "",
                       'x' + axis, model->axes[axis].length.value, tg_case_cells(model, axis),
                       ends[model->axes[axis].ends]);
    }
    if (model->habitat.cells) {
        tg_text_printf(out, "\nHabitat     %.0f cells, where ", model->habitat.inside.value);
        tg_case_print_formula(model, model->habitat.inside.expr, out);
    }
    for (const tg_map *map = model->maps; map && map < model->maps + model->map_count; map++)
        tg_text_printf(out, "\nMap         %s: %s in %s", map->name, map->variable, map->path);
    tg_text_add(out, "\n");
}

char *tg_check_table(const tg_case *model, const tg_check_report *report) {
    tg_text out = {0};
    tg_text_printf(&out, "%s\n\n", *model->title ? model->title : model->name);
    for (int s = 0; s < model->species_count; s++)
        print_species(model, &model->species[s], &out);
    for (int n = 0; n < model->parameter_count; n++) {
        const char *lead = n == 0 ? "\nParameters  " : n % 6 == 0 ? ",\n            " : ", ";
        tg_text_printf(&out, "%s%s = %.10g", lead, model->parameters[n].name, model->values[n]);
    }
    tg_text_add(&out, model->delay_count ? "\nDelays      " : "\nDelays      none");
    for (int n = 0; n < model->delay_count; n++) {
        tg_text_add(&out, n ? ", " : "");
        tg_print_delay(model, &model->delays[n], &out);
    }
    tg_text_add(&out, "\n");
    for (int n = 0; n < model->impulse_count; n++)
        print_impulse(model, &model->impulses[n], &out);
    if (model->period.expr) {
        tg_text_add(&out, "Period      ");
        tg_print_quantity(model, &model->period, &out);
        tg_text_add(&out, "\n");
    }
    print_domain(model, &out);
    tg_text_printf(&out, "Time        0 to %g, with %zu frames\nMethod      %s: %s\n",
                   model->end.value, report->frames, report->method, report->reason);
    const bool fixed = model->solver.step.value > 0;
    tg_text_printf(&out, "Accuracy    %s %g, %s precision", fixed ? "fixed step" : "tolerance",
                   fixed ? model->solver.step.value : model->solver.tolerance.value,
                   model->solver.single ? "single" : "double");
    if (!fixed && model->solver.longest_step.expr)
        tg_text_printf(&out, ", steps of at most %g", model->solver.longest_step.value);
    tg_text_printf(&out, "\nDevice      %s: %s\nMemory      about %s of the %s free\n",
                   tg_backend_name(report->device.backend), report->device.name,
                   tg_phrase_bytes(report->memory).text,
                   tg_phrase_bytes(report->device.memory).text);
    return tg_text_take(&out);
}

static void add_formula(tg_json *json, const char *key, const tg_case *model, const tg_expr *expr) {
    tg_text formula = {0};
    if (expr)
        tg_case_print_formula(model, expr, &formula);
    tg_json_string(json, key, formula.data);
    json->text.failed |= formula.failed;
    tg_text_free(&formula);
}

char *tg_check_json(const tg_case *model, const tg_check_report *report) {
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    tg_json_string(&json, "title", model->title);
    tg_json_open(&json, "parameters", '{');
    for (int n = 0; n < model->parameter_count; n++)
        tg_json_number(&json, model->parameters[n].name, model->values[n]);
    tg_json_close(&json, '}');
    tg_json_open(&json, "species", '{');
    for (int s = 0; s < model->species_count; s++) {
        tg_json_open(&json, model->species[s].name, '{');
        add_formula(&json, "reaction", model, model->species[s].reaction);
        add_formula(&json, "diffusion", model, model->species[s].diffusion.expr);
        add_formula(&json, "history", model, model->species[s].history);
        add_formula(&json, "initial", model, model->species[s].initial);
        tg_json_close(&json, '}');
    }
    tg_json_close(&json, '}');
    tg_json_open(&json, "delays", '[');
    for (int n = 0; n < model->delay_count; n++)
        tg_json_number(&json, NULL, model->delays[n].length.value);
    tg_json_close(&json, ']');
    tg_json_number(&json, "period", model->period.expr ? model->period.value : NAN);
    tg_json_number(&json, "cells", tg_case_cell_count(model));
    tg_json_number(&json, "frames", (double)report->frames);
    tg_json_string(&json, "method", report->method);
    tg_json_string(&json, "reason", report->reason);
    tg_json_string(&json, "backend", tg_backend_name(report->device.backend));
    tg_json_number(&json, "memory", round(report->memory));
    tg_json_close(&json, '}');
    return tg_json_take(&json);
}
