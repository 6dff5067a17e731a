#include "report/modes.h"

#include "grid/grid.h"
#include "io/dataset_file.h"
#include "report/file.h"
#include "report/jacobians.h"
#include "report/text.h"

#include <math.h>
#include <stdlib.h>

enum { ROOTS_SHOWN = 3, MODES_SHOWN = 40 };

static void show_states(const tg_coverage *coverage, tg_text *table, tg_json *json) {
    const tg_census *census = &coverage->census;
    tg_census_list(census, coverage->model, table);
    tg_text_add(table, "\nModes about ");
    if (census->studied >= 0)
        tg_text_printf(table, "state %d: ", census->studied);
    tg_text_state(table, coverage->model, census->state);
    tg_text_add(table, "\n");
    tg_census_tell_totals(census, coverage->model, table);
    tg_census_json(census, coverage->model, json);
}

/* `table` is NULL for a mode that only the JSON lists. */
static void show_mode(const tg_mode_roots *each, tg_text *table, tg_json *json) {
    if (table)
        tg_text_printf(table, "  %-12s %11.6g %11.6g %9d  ", tg_mode_label(&each->mode).text,
                       each->mode.mu, each->mode.mu_grid, each->unstable_roots);
    tg_json_open(json, NULL, '{');
    tg_json_index(json, "index", &each->mode);
    tg_json_number(json, "mu", each->mode.mu);
    tg_json_number(json, "mu_grid", each->mode.mu_grid);
    tg_json_number(json, "unstable_roots", each->unstable_roots);
    tg_json_open(json, "roots", '[');
    for (int k = 0; k < each->root_count; k++) {
        const tg_root root = each->roots[k];
        tg_json_numbers(json, NULL, (double[]){root.re, root.im}, 2);
        if (table && k < ROOTS_SHOWN)
            tg_text_printf(table, root.im > 0 ? "%s%.5g ± %.5gi" : "%s%.5g", k ? ",  " : "",
                           root.re, root.im);
    }
    tg_json_close(json, ']');
    tg_json_close(json, '}');
    if (table)
        tg_text_add(table, "\n");
}

tg_status tg_modes_show(tg_modes_report *report, const tg_modes_details *details, tg_arena *arena,
                        tg_error *error) {
    tg_text table = {0};
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    show_states(&details->coverage, &table, &json);
    tg_text_printf(&table, "  %-12s %11s %11s %9s  rightmost roots\n", "mode", "mu", "mu_grid",
                   "unstable");
    tg_json_open(&json, "modes", '[');
    const int shown = details->coverage.modes_given ? report->mode_count : MODES_SHOWN;
    for (int m = 0; m < report->mode_count; m++)
        show_mode(&report->modes[m], m < shown ? &table : NULL, &json);
    tg_json_close(&json, ']');
    if (report->mode_count > shown)
        tg_text_printf(&table, "  and %d more, which --json or --modes lists\n",
                       report->mode_count - shown);
    if (details->growing_modes && report->mode_count > 1)
        tg_text_printf(&table, "\n%d of %d modes grow; mode %s grows fastest.\n",
                       details->growing_modes, report->mode_count,
                       tg_mode_label(&report->modes[details->fastest].mode).text);
    else
        tg_text_add(&table,
                    details->growing_modes ? "\nThe state is unstable.\n" : "\nNo mode grows.\n");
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

/* A mode with fewer roots than the others is padded with NaN. */
static void write_roots(const tg_modes_report *report, tg_dataset *file) {
    tg_extent extents[] = {{"mode", (size_t)report->mode_count}, {"root", 0}};
    for (int m = 0; m < report->mode_count; m++)
        extents[1].size = (size_t)fmax((double)extents[1].size, report->modes[m].root_count);
    const size_t size = extents[0].size * extents[1].size;
    double *parts = calloc(2 * size + 1, sizeof *parts);
    if (!parts) {
        tg_dataset_note(file, NC_ENOMEM);
        return;
    }
    for (size_t n = 0; n < size; n++) {
        const tg_mode_roots *each = &report->modes[n / extents[1].size];
        const size_t k = n % extents[1].size;
        parts[n] = k < (size_t)each->root_count ? each->roots[k].re : NAN;
        parts[size + n] = k < (size_t)each->root_count ? each->roots[k].im : NAN;
    }
    tg_dataset_array(file, "root_real", "growth rate", 2, extents, parts);
    tg_dataset_array(file, "root_imaginary", "angular frequency", 2, extents, parts + size);
    free(parts);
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
    write_roots(report, file);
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
