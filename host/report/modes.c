#include "report/modes.h"

#include "grid/grid.h"
#include "io/dataset_file.h"
#include "report/file.h"
#include "report/jacobians.h"
#include "report/multipliers.h"
#include "report/text.h"

#include <stdlib.h>

enum { MODES_SHOWN = 40 };

static void show_states(const tg_coverage *coverage, tg_text *table, tg_json *json) {
    const tg_census *census = &coverage->census;
    tg_census_list(census, coverage->model, table);
    tg_text_add(table, "\nModes about ");
    if (census->studied >= 0)
        tg_text_printf(table, "%s %d: ", tg_census_word(census), census->studied);
    tg_text_state(table, coverage->model, census->state);
    tg_text_add(table, "\n");
    if (census->period > 0)
        tg_text_ranges(table, coverage->model, census->low, census->high);
    tg_census_tell_totals(census, coverage->model, table);
    tg_census_json(census, coverage->model, json);
}

tg_status tg_modes_show(tg_modes_report *report, const tg_modes_details *details, tg_arena *arena,
                        tg_error *error) {
    tg_text table = {0};
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    show_states(&details->coverage, &table, &json);
    tg_mode_roots_show(report->modes, report->mode_count,
                       details->coverage.modes_given ? report->mode_count : MODES_SHOWN, &table,
                       &json);
    if (report->period > 0)
        tg_text_add(&table, "In each period a disturbance is multiplied by a multiplier, so it "
                            "grows if that exceeds 1 in size.\n");
    if (details->growing_modes && report->mode_count > 1)
        tg_text_printf(&table, "\n%d of %d modes grow; mode %s grows fastest.\n",
                       details->growing_modes, report->mode_count,
                       tg_mode_label(&report->modes[details->fastest].mode).text);
    else if (details->growing_modes)
        tg_text_printf(&table, "\nThe %s is unstable.\n",
                       tg_census_word(&details->coverage.census));
    else
        tg_text_add(&table, "\nNo mode grows.\n");
    tg_census_tell_others(&details->coverage.census, details->coverage.model, &table);
    tg_json_open(&json, "conditions", '{');
    for (int k = 0; k < report->condition_count; k++) {
        tg_text_printf(&table, "Condition %s: %s\n", report->conditions[k].name,
                       report->conditions[k].holds ? "true" : "false");
        tg_json_bool(&json, report->conditions[k].name, report->conditions[k].holds);
    }
    tg_json_close(&json, '}');
    if (details->jacobians)
        tg_jacobians_show(details->coverage.model, details->jacobians, &table, &json);
    tg_report_coverage(&details->coverage, &table, &json);
    tg_json_close(&json, '}');
    return tg_report_set_text(&report->text, arena, &table, &json, error);
}

static void write_centres(const tg_case *model, int axis, const tg_extent *along,
                          tg_dataset *file) {
    double *centres = calloc(along->size, sizeof *centres);
    for (size_t n = 0; centres && n < along->size; n++)
        centres[n] = tg_grid_centre(model, axis, n);
    tg_dataset_note(file, centres ? NC_NOERR : NC_ENOMEM);
    tg_dataset_array(file, along->name, along->name, 1, along, centres);
    free(centres);
}

static void write_shapes(const tg_case *model, tg_extent modes, const double *shapes,
                         tg_dataset *file) {
    static const char *const names[] = {"x", "y", "z"};
    tg_extent extents[4] = {modes};
    for (int axis = 0; axis < model->dimensions && axis < 3; axis++) {
        tg_extent *along = &extents[model->dimensions - axis];
        *along = (tg_extent){names[axis], tg_case_cells(model, axis)};
        write_centres(model, axis, along, file);
    }
    tg_dataset_array(file, "shape", "the mode, scaled to a peak of 1", model->dimensions + 1,
                     extents, shapes);
}

static void write_contents(const tg_modes_report *report, const tg_modes_details *details,
                           tg_dataset *file) {
    const tg_case *model = details->coverage.model;
    const tg_extent modes = {"mode", (size_t)report->mode_count},
                    curve = {"dispersion_mu", (size_t)details->dispersion.count};
    tg_dataset_modes(file, "", modes, &report->modes->mode, sizeof *report->modes);
    TG_COLUMN(file, "unstable_roots", "roots with a positive real part", modes, report->modes,
              unstable_roots);
    tg_dataset_mode_roots(file, "", 1, &modes, report->modes);
    tg_dataset_array(file, "dispersion_mu", "eigenvalue of -Laplacian", 1, &curve,
                     details->dispersion.mu);
    tg_dataset_array(file, "growth", "growth rate", 1, &curve, details->dispersion.growth);
    tg_dataset_array(file, "frequency", "angular frequency", 1, &curve,
                     details->dispersion.frequency);
    if (details->jacobians)
        tg_jacobians_write(model, details->jacobians, file);
    if (details->shapes)
        write_shapes(model, modes, details->shapes, file);
}

tg_status tg_modes_write(const tg_modes_report *report, const tg_modes_details *details,
                         const char *path, tg_error *error) {
    tg_dataset file = {0};
    const tg_status status = tg_report_theory_file(&file, path, &details->coverage, "modes", error);
    if (status == TG_OK)
        write_contents(report, details, &file);
    return tg_dataset_finish(&file, status, error);
}
