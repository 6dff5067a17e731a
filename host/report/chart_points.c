#include "report/chart_points.h"

#include "report/file.h"
#include "report/text.h"

#include <string.h>

enum { POINTS_SHOWN = 30 };

const char *tg_chart_label(const tg_mode *mode, const char *kind) {
    const bool hopf = strcmp(kind, "hopf") == 0;
    return hopf || strcmp(kind, "steady") == 0 ? tg_crossing_label(mode, hopf) : kind;
}

/* A real root of the uniform mode makes no pattern, so the table does not name it after Turing. */
static tg_label name_of(const tg_chart_point *point) {
    tg_label name = {"Bautin"};
    if (strstr(point->kind, "resonance")) {
        tg_format(name.text, sizeof name.text, "%s", point->kind);
    } else if (point->root_count == 2) {
        const char *first = tg_chart_label(&point->modes[0], point->crossings[0]),
                   *second = tg_chart_label(&point->modes[1], point->crossings[1]);
        tg_format(name.text, sizeof name.text, "%s-%s", strcmp(first, second) ? first : "double",
                  second);
    }
    return name;
}

static void print_point(const tg_chart_point *point, tg_text *table) {
    tg_text_printf(table, "  %-13s at (%.8g, %.8g)", name_of(point).text, point->values[0],
                   point->values[1]);
    for (int k = 0; k < point->root_count; k++) {
        tg_text_printf(table, "%s mode %s", k ? ", and" : ":",
                       tg_mode_label(&point->modes[k]).text);
        if (point->omegas[k] > 0)
            tg_text_printf(table, " with omega = %.7g", point->omegas[k]);
    }
    tg_text_add(table, "\n");
}

void tg_chart_points_show(const tg_chart_report *report, tg_text *table, tg_json *json) {
    if (report->point_count)
        tg_text_add(table, "\nOn the boundary of the stable region\n");
    tg_json_open(json, "points", '[');
    for (int n = 0; n < report->point_count; n++) {
        const tg_chart_point *point = &report->points[n];
        if (n < POINTS_SHOWN)
            print_point(point, table);
        tg_json_open(json, NULL, '{');
        tg_json_string(json, "kind", point->kind);
        tg_json_numbers(json, "value", point->values, 2);
        tg_json_open(json, "modes", '[');
        for (int k = 0; k < point->root_count; k++)
            tg_json_index(json, NULL, &point->modes[k]);
        tg_json_close(json, ']');
        tg_json_numbers(json, "omegas", point->omegas, (size_t)point->root_count);
        tg_json_close(json, '}');
    }
    tg_json_close(json, ']');
    if (report->point_count > POINTS_SHOWN)
        tg_text_printf(table, "  and %d more, which --json lists\n",
                       report->point_count - POINTS_SHOWN);
}

/* The names `point_*` belong to the points of the curves. */
void tg_chart_points_write(const tg_chart_report *report, tg_dataset *file) {
    const tg_chart_point *points = report->points;
    const tg_extent extent = {"special", (size_t)report->point_count};
    if (extent.size == 0)
        return;
    TG_COLUMN(file, "special_value", "first parameter", extent, points, values[0]);
    TG_COLUMN(file, "special_second_value", "second parameter", extent, points, values[1]);
    TG_COLUMN(file, "special_omega", "angular frequency; 0 for a real root", extent, points,
              omegas[0]);
    TG_COLUMN(file, "special_second_omega",
              "the same of the second root; missing at a Bautin point", extent, points, omegas[1]);
    tg_dataset_modes(file, "special_", extent, &points->modes[0], sizeof *points);
    tg_dataset_modes(file, "special_second_", extent, &points->modes[1], sizeof *points);
    tg_text kinds = {0};
    for (size_t n = 0; n < extent.size; n++)
        tg_text_printf(&kinds, "%s%s", n ? " " : "", points[n].kind);
    tg_dataset_note(file, kinds.failed ? NC_ENOMEM : NC_NOERR);
    tg_dataset_text(file, NC_GLOBAL, "special_kinds", kinds.data);
    tg_text_free(&kinds);
}
