#include "report/chart.h"

#include "base/list.h"
#include "io/dataset_file.h"
#include "report/chart_points.h"
#include "report/file.h"
#include "report/text.h"

enum { CURVES_SHOWN = 30, BOUNDARIES_SHOWN = 8 };

/* `table` is NULL for a curve that only the JSON lists. */
static void show_curve(const tg_curve *curve, tg_text *table, tg_json *json) {
    const tg_curve_point *first = curve->points, *last = first + curve->point_count - 1;
    tg_json_open(json, NULL, '{');
    tg_json_index(json, "index", &curve->mode);
    tg_json_string(json, "kind", curve->kind);
    tg_json_open(json, "points", '[');
    for (const tg_curve_point *point = first; point <= last; point++)
        tg_json_numbers(json, NULL, (double[]){point->values[0], point->values[1], point->omega},
                        3);
    tg_json_close(json, ']');
    tg_json_close(json, '}');
    if (!table)
        return;
    const bool closed = first->values[0] == last->values[0] && first->values[1] == last->values[1];
    tg_text_printf(table, "  %-12s %-7s %s (%.6g, %.6g)", tg_mode_label(&curve->mode).text,
                   tg_chart_label(&curve->mode, curve->kind), closed ? "a loop through" : "from",
                   first->values[0], first->values[1]);
    tg_text_printf(table, closed ? "\n" : " to (%.6g, %.6g)\n", last->values[0], last->values[1]);
}

static void tell_boundary(const tg_chart_boundary *line, const tg_case *model, tg_text *table) {
    const double *first = line->points->values, *last = line->points[line->point_count - 1].values;
    if (first[0] == last[0] && first[1] == last[1])
        tg_text_printf(table, "It ends round (%.6g, %.6g), where ", first[0], first[1]);
    else
        tg_text_printf(table, "It ends on a line from (%.6g, %.6g) to (%.6g, %.6g), where ",
                       first[0], first[1], last[0], last[1]);
    tg_state_end_tell_reason(&line->end, model, table);
    tg_text_add(table, ".\n");
    if (!line->end.successor && !line->end.none_stable)
        return;
    tg_text_printf(table, "  At (%.6g, %.6g):", line->end.values[0], line->end.values[1]);
    tg_state_end_tell_successor(&line->end, model, table);
    tg_text_add(table, "\n");
}

static void show_boundaries(const tg_chart_details *details, tg_text *table, tg_json *json) {
    tg_json_open(json, "boundaries", '[');
    for (int n = 0; n < details->boundary_count; n++) {
        const tg_chart_boundary *line = &details->boundaries[n];
        if (n < BOUNDARIES_SHOWN)
            tell_boundary(line, details->coverage.model, table);
        tg_json_open(json, NULL, '{');
        tg_json_numbers(json, "value", line->end.values, 2);
        tg_state_end_json(&line->end, details->coverage.model, json);
        tg_json_open(json, "points", '[');
        for (size_t k = 0; k < line->point_count; k++)
            tg_json_numbers(json, NULL, line->points[k].values, 2);
        tg_json_close(json, ']');
        tg_json_close(json, '}');
    }
    tg_json_close(json, ']');
    if (details->boundary_count > BOUNDARIES_SHOWN)
        tg_text_printf(table, "It ends on %d more lines, which --json lists.\n",
                       details->boundary_count - BOUNDARIES_SHOWN);
}

tg_status tg_chart_show(tg_chart_report *report, const tg_chart_details *details, tg_arena *arena,
                        tg_error *error) {
    const tg_variation *ranges = details->coverage.variations;
    tg_text table = {0};
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    tg_json_open(&json, "parameters", '[');
    tg_json_string(&json, NULL, ranges[0].name);
    tg_json_string(&json, NULL, ranges[1].name);
    tg_json_close(&json, ']');
    tg_report_start(&details->coverage, &table, &json);
    tg_text_printf(&table, "%d crossing curve%s in the plane (%s, %s)\n", report->curve_count,
                   report->curve_count == 1 ? "" : "s", ranges[0].name, ranges[1].name);
    tg_json_open(&json, "curves", '[');
    for (int k = 0; k < report->curve_count; k++)
        show_curve(&report->curves[k], k < CURVES_SHOWN ? &table : NULL, &json);
    tg_json_close(&json, ']');
    if (report->curve_count > CURVES_SHOWN)
        tg_text_printf(&table, "  and %d more\n", report->curve_count - CURVES_SHOWN);
    tg_chart_points_show(report, &table, &json);
    tg_text_printf(&table, "\nThe %s is stable in %.0f%% of the rectangle",
                   tg_census_word(&details->coverage.census), 100 * report->stable_share);
    tg_text_printf(&table, details->existing_share < 1 - 1e-9 ? ", and exists in %.0f%%.\n" : ".\n",
                   100 * details->existing_share);
    tg_json_number(&json, "stable_share", report->stable_share);
    show_boundaries(details, &table, &json);
    tg_report_coverage(&details->coverage, &table, &json);
    tg_json_close(&json, '}');
    return tg_report_set_text(&report->text, arena, &table, &json, error);
}

/* The points of all curves go in one list, each with the place of its curve. */
static void write_curves(const tg_chart_report *report, tg_dataset *file) {
    TG_LIST(tg_curve_point) points = {0};
    tg_numbers owners = {0};
    for (int n = 0; n < report->curve_count; n++) {
        for (size_t k = 0; k < report->curves[n].point_count; k++) {
            TG_APPEND(&points, report->curves[n].points[k]);
            TG_APPEND(&owners, n);
        }
    }
    tg_dataset_note(file, points.failed || owners.failed ? NC_ENOMEM : NC_NOERR);
    const tg_extent point = {"point", points.count}, curve = {"curve", (size_t)report->curve_count};
    tg_dataset_modes(file, "curve_", curve, &report->curves->mode, sizeof *report->curves);
    tg_dataset_kinds(file, "curve_kind", curve, &report->curves->kind, sizeof *report->curves);
    tg_dataset_array(file, "point_curve", "place of the point's curve", 1, &point, owners.items);
    TG_COLUMN(file, "point_value", "first parameter", point, points.items, values[0]);
    TG_COLUMN(file, "point_second_value", "second parameter", point, points.items, values[1]);
    TG_COLUMN(file, "point_omega", "angular frequency; 0 for a real root", point, points.items,
              omega);
    free(points.items);
    free(owners.items);
}

/* Likewise, and the attribute `boundaries` has a line for each that says why the state ends. */
static void write_boundaries(const tg_chart_details *details, tg_dataset *file) {
    TG_LIST(tg_curve_point) points = {0};
    tg_numbers owners = {0};
    tg_text reasons = {0};
    for (int n = 0; n < details->boundary_count; n++) {
        for (size_t k = 0; k < details->boundaries[n].point_count; k++) {
            TG_APPEND(&points, details->boundaries[n].points[k]);
            TG_APPEND(&owners, n);
        }
        tg_state_end_tell_label(&details->boundaries[n].end, details->coverage.model, &reasons);
        tg_text_add(&reasons, "\n");
    }
    tg_dataset_note(file, points.failed || owners.failed || reasons.failed ? NC_ENOMEM : NC_NOERR);
    const tg_extent point = {"end", points.count};
    tg_dataset_text(file, NC_GLOBAL, "boundaries", reasons.data ? reasons.data : "");
    tg_dataset_array(file, "end_boundary", "place of the line on which the state ends", 1, &point,
                     owners.items);
    TG_COLUMN(file, "end_value", "first parameter", point, points.items, values[0]);
    TG_COLUMN(file, "end_second_value", "second parameter", point, points.items, values[1]);
    free(points.items);
    free(owners.items);
    tg_text_free(&reasons);
}

static void write_contents(const tg_chart_report *report, const tg_chart_details *details,
                           tg_dataset *file) {
    const tg_coverage *coverage = &details->coverage;
    const tg_extent plane[] = {{"second_value", details->side}, {"value", details->side}};
    for (int axis = 0; axis < 2; axis++)
        tg_dataset_array(file, plane[1 - axis].name, coverage->variations[axis].name, 1,
                         &plane[1 - axis], details->values[axis]);
    tg_dataset_array(file, "stable",
                     "1 where every mode is stable; missing where the state does not exist", 2,
                     plane, details->stable);
    tg_dataset_array(file, "fastest_mode", "place of the mode that grows fastest", 2, plane,
                     details->fastest);
    tg_dataset_array(file, "growth", "its growth rate", 2, plane, details->growth);
    tg_dataset_array(file, "frequency", "its angular frequency", 2, plane, details->frequency);
    tg_dataset_modes(file, "", (tg_extent){"mode", (size_t)coverage->mode_count}, details->modes,
                     sizeof *details->modes);
    write_curves(report, file);
    write_boundaries(details, file);
    tg_chart_points_write(report, file);
}

tg_status tg_chart_write(const tg_chart_report *report, const tg_chart_details *details,
                         const char *path, tg_error *error) {
    tg_dataset file = {0};
    const tg_status status = tg_report_theory_file(&file, path, &details->coverage, "chart", error);
    if (status == TG_OK)
        write_contents(report, details, &file);
    return tg_dataset_finish(&file, status, error);
}
