#include "report/hopf.h"

#include "io/dataset_file.h"
#include "report/crossing_figures.h"
#include "report/file.h"
#include "report/text.h"

#include <math.h>
#include <string.h>

enum { CROSSINGS_SHOWN = 60 };

/* What appears or vanishes where a multiplier crosses the unit circle. */
static const char *meaning_of(const tg_crossing *crossing) {
    return strcmp(crossing->kind, "torus") == 0  ? "a second frequency"
           : strcmp(crossing->kind, "flip") == 0 ? "twice the period"
           : strcmp(crossing->kind, "fold") == 0 ? "two orbits meet"
           : crossing->mode.mu > 0               ? "a pattern"
                                                 : "another orbit, as at an invasion";
}

/* `table` is NULL for a crossing that only the JSON lists. */
static void show_crossing(const tg_case *model, const tg_crossing *each, tg_text *table,
                          tg_json *json) {
    const bool hopf = each->omega > 0, of_orbit = each->period > 0;
    tg_json_open(json, NULL, '{');
    tg_json_index(json, "index", &each->mode);
    tg_json_number(json, "mu", each->mode.mu);
    tg_json_string(json, "kind", each->kind);
    tg_json_number(json, "value", each->value);
    tg_json_number(json, "omega", hopf || of_orbit ? each->omega : NAN);
    if (of_orbit)
        tg_json_number(json, "period", each->period);
    tg_json_number(json, "direction", each->direction);
    tg_json_number(json, "l1", each->l1);
    tg_json_figures(json, model, each);
    tg_json_close(json, '}');
    if (!table)
        return;
    tg_text_printf(table, "  %13.8g  %-12s %10.5g  %-6s  %-6s", each->value,
                   tg_mode_label(&each->mode).text, each->mode.mu,
                   of_orbit ? each->kind : tg_crossing_label(&each->mode, hopf),
                   each->direction > 0 ? "loses" : "gains");
    if (of_orbit)
        tg_text_printf(table, " %11.7g  %s", each->omega, meaning_of(each));
    else
        tg_text_figures(table, each);
    tg_text_add(table, "\n");
}

static void show_growing(const tg_hopf_details *details, tg_text *table, tg_json *json) {
    if (!details->growing.found) {
        tg_json_string(json, "growing", NULL);
        return;
    }
    const tg_mode *mode = &details->growing.mode;
    const tg_root root = details->growing.root;
    tg_text_printf(table, mode->rank ? "Mode %s grows" : "The %s mode grows",
                   tg_mode_label(mode).text);
    const bool of_orbit = details->coverage.census.period > 0;
    const tg_root shown = of_orbit ? details->growing.multiplier : root;
    tg_text_printf(table, "%s at %s = %.7g it has the %s %.5g",
                   details->growing.everywhere ? " at every value;" : " in part of it;",
                   details->coverage.variations->name, details->growing.value,
                   of_orbit ? "multiplier" : "root", shown.re);
    tg_text_printf(table, shown.im > 0 ? " ± %.5gi.\n" : ".\n", shown.im);
    tg_json_open(json, "growing", '{');
    tg_json_index(json, "index", mode);
    tg_json_number(json, "value", details->growing.value);
    tg_json_numbers(json, "root", (double[]){root.re, root.im}, 2);
    if (of_orbit)
        tg_json_numbers(json, "multiplier", (double[]){shown.re, shown.im}, 2);
    tg_json_close(json, '}');
}

static void show_verdict(const tg_hopf_report *report, const tg_hopf_details *details,
                         tg_text *table, tg_json *json) {
    const tg_coverage *coverage = &details->coverage;
    const char *name = coverage->variations->name;
    const bool ends = coverage->ends[0].kind != TG_GOES_ON || coverage->ends[1].kind != TG_GOES_ON;
    tg_text_printf(table, "\nThe %s is %s", tg_census_word(&coverage->census), report->verdict);
    tg_json_open(json, "stable", '[');
    for (int k = 0; k < report->stable_count; k++) {
        const tg_interval stable = report->stable[k];
        tg_json_numbers(json, NULL, (double[]){stable.low, stable.high}, 2);
        if (!details->absolute)
            tg_text_printf(table, "%s %s from %.8g to %.8g",
                           k                                              ? ", and"
                           : report->crossing_count || !details->doubtful ? ": for"
                                                                          : ". It is stable for",
                           name, stable.low, stable.high);
    }
    tg_json_close(json, ']');
    tg_text_add(table, details->absolute ? ": for every value of this delay.\n"
                       : report->stable_count || details->doubtful ? ".\n"
                       : ends ? " throughout the part of the range in which it exists.\n"
                              : " throughout the range.\n");
    show_growing(details, table, json);
    if (details->doubtful && details->known.low < details->known.high)
        tg_text_printf(table, "Its stability is known only for %s from %.8g to %.8g.\n", name,
                       details->known.low, details->known.high);
}

tg_status tg_hopf_show(tg_hopf_report *report, const tg_hopf_details *details, tg_arena *arena,
                       tg_error *error) {
    const char *name = details->coverage.variations->name;
    tg_text table = {0};
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    tg_json_string(&json, "parameter", name);
    tg_json_string(&json, "verdict", report->verdict);
    tg_report_start(&details->coverage, &table, &json);
    const bool of_orbit = details->coverage.census.period > 0;
    if (report->crossing_count)
        tg_text_printf(&table, "  %13s  %-12s %10s  %-6s  %-6s %11s %s\n", name, "mode", "mu",
                       "kind", "", "omega", of_orbit ? " meaning" : "      speed  onset");
    else
        tg_text_add(&table, details->doubtful ? "No crossing was found.\n"
                            : of_orbit        ? "No multiplier crosses the unit circle.\n"
                                              : "No root crosses the imaginary axis.\n");
    tg_json_open(&json, "crossings", '[');
    for (int k = 0; k < report->crossing_count; k++)
        show_crossing(details->coverage.model, &report->crossings[k],
                      k < CROSSINGS_SHOWN ? &table : NULL, &json);
    tg_json_close(&json, ']');
    if (report->crossing_count > CROSSINGS_SHOWN)
        tg_text_printf(&table, "  and %d more, which --json lists\n",
                       report->crossing_count - CROSSINGS_SHOWN);
    tg_text_eigenvectors(&table, details->coverage.model, name, report);
    show_verdict(report, details, &table, &json);
    tg_report_coverage(&details->coverage, &table, &json);
    tg_json_close(&json, '}');
    return tg_report_set_text(&report->text, arena, &table, &json, error);
}

static void write_contents(const tg_hopf_report *report, const tg_hopf_details *details,
                           tg_dataset *file) {
    const char *name = details->coverage.variations->name;
    const tg_extent crossings = {"crossing", (size_t)report->crossing_count},
                    stable = {"interval", (size_t)report->stable_count};
    tg_dataset_text(file, NC_GLOBAL, "verdict", report->verdict);
    tg_dataset_modes(file, "", crossings, &report->crossings->mode, sizeof *report->crossings);
    TG_COLUMN(file, "threshold", name, crossings, report->crossings, value);
    tg_dataset_kinds(file, "kind", crossings, &report->crossings->kind, sizeof *report->crossings);
    if (details->coverage.census.period > 0)
        TG_COLUMN(file, "crossing_period", "period of the orbit", crossings, report->crossings,
                  period);
    TG_COLUMN(file, "omega", "angular frequency; 0 for a real root", crossings, report->crossings,
              omega);
    TG_COLUMN(file, "direction", "+1 where the root moves right", crossings, report->crossings,
              direction);
    TG_COLUMN(file, "l1", "first Lyapunov coefficient", crossings, report->crossings, l1);
    tg_dataset_figures(file, details->coverage.model, crossings, report->crossings);
    TG_COLUMN(file, "stable_from", "start of a stable interval", stable, report->stable, low);
    TG_COLUMN(file, "stable_to", "end of a stable interval", stable, report->stable, high);
    tg_dataset_leading_roots(file, name, &details->leading);
}

tg_status tg_hopf_write(const tg_hopf_report *report, const tg_hopf_details *details,
                        const char *path, tg_error *error) {
    tg_dataset file = {0};
    const tg_status status = tg_report_theory_file(&file, path, &details->coverage, "hopf", error);
    if (status == TG_OK)
        write_contents(report, details, &file);
    return tg_dataset_finish(&file, status, error);
}
