#include "report/onset.h"

#include "io/dataset_file.h"
#include "report/file.h"
#include "report/text.h"

#include <math.h>

static const char *const OUTCOMES[] = {[TG_RUNS_NOT_MADE] = "not run",
                                       [TG_RUNS_DECAY] = "none",
                                       [TG_RUNS_CROSS] = "found",
                                       [TG_RUNS_GROW] = "grows",
                                       [TG_RUNS_BLOW_UP] = "blew up"};

/* `lack` stands in the table if there is no threshold. */
static void show_threshold(const char *key, tg_threshold threshold, const char *lack, bool of_orbit,
                           tg_text *table, tg_json *json) {
    if (isnan(threshold.value)) {
        tg_text_printf(table, " %12s", lack);
        tg_json_string(json, key, NULL);
        return;
    }
    tg_text_printf(table, " %12.7g", threshold.value);
    tg_json_open(json, key, '{');
    tg_json_number(json, "value", threshold.value);
    tg_json_number(json, "omega", threshold.omega > 0 || of_orbit ? threshold.omega : NAN);
    tg_json_close(json, '}');
}

static void show_mode(const tg_mode_onset *each, tg_runs_outcome outcome, bool of_orbit,
                      tg_text *table, tg_json *json) {
    tg_json_open(json, NULL, '{');
    tg_json_index(json, "index", &each->mode);
    tg_json_number(json, "mu", each->mode.mu);
    tg_json_number(json, "mu_grid", each->mode.mu_grid);
    tg_text_printf(table, "  %-11s", tg_mode_label(&each->mode).text);
    show_threshold("theory", each->theory, "none", of_orbit, table, json);
    show_threshold("grid", each->grid, "none", of_orbit, table, json);
    show_threshold("simulated", each->simulated, OUTCOMES[outcome], of_orbit, table, json);
    tg_json_string(json, "runs", OUTCOMES[outcome]);
    tg_json_close(json, '}');
    if (isfinite(each->theory.value + each->grid.value + each->simulated.value)) {
        tg_text_printf(table, " %12.1e %11.1e", each->grid.value - each->theory.value,
                       each->simulated.value - each->grid.value);
        if (each->grid.omega > 0)
            tg_text_printf(table, " %10.6g %10.6g", each->grid.omega, each->simulated.omega);
        else
            tg_text_printf(table, " %10s",
                           of_orbit ? "branch" : tg_crossing_label(&each->mode, false));
    }
    tg_text_add(table, "\n");
}

/* Says what the runs showed, besides any threshold. */
static void tell_runs(const tg_onset_report *report, const tg_onset_details *details,
                      tg_text *table) {
    int counts[TG_COUNT(OUTCOMES)] = {0};
    for (int m = 0; m < report->mode_count; m++)
        counts[details->outcomes[m]]++;
    if (counts[TG_RUNS_NOT_MADE] == report->mode_count)
        tg_text_add(
            table,
            "No run was made, since no mode is known to be stable anywhere before a threshold.\n");
    else if (counts[TG_RUNS_DECAY] == report->mode_count)
        tg_text_add(table, "In simulation no mode loses stability in this range.\n");
    else if (counts[TG_RUNS_DECAY] + counts[TG_RUNS_NOT_MADE] == report->mode_count)
        tg_text_printf(table, "Runs were made for %d of these modes, and all of them decayed.\n",
                       counts[TG_RUNS_DECAY]);
    if (counts[TG_RUNS_GROW])
        tg_text_printf(table,
                       "In simulation %d of these modes grew from the start of the range, so no "
                       "onset could be measured.\n",
                       counts[TG_RUNS_GROW]);
    if (counts[TG_RUNS_BLOW_UP])
        tg_text_printf(table,
                       "The runs of %d of these modes blew up, so no onset could be measured.\n",
                       counts[TG_RUNS_BLOW_UP]);
}

static void show_first(const tg_onset_report *report, const tg_onset_details *details,
                       bool simulated, tg_text *table, tg_json *json) {
    const int first = simulated ? report->first_simulated : report->first_in_theory;
    const char *key = simulated ? "simulated" : "theory",
               *name = details->coverage.variations->name,
               *where = simulated ? "In simulation" : "In theory";
    if (first < 0) {
        tg_json_string(json, key, NULL);
        if (!simulated)
            tg_text_add(table, details->theory_doubtful
                                   ? "In theory no loss of stability was found.\n"
                                   : "In theory no mode loses stability in this range.\n");
        return;
    }
    const tg_mode_onset *onset = &report->modes[first];
    tg_json_index(json, key, &onset->mode);
    tg_text_printf(table, "%s mode %s goes first, at %s = %.7g.\n", where,
                   tg_mode_label(&onset->mode).text, name,
                   simulated ? onset->simulated.value : onset->theory.value);
}

tg_status tg_onset_show(tg_onset_report *report, const tg_onset_details *details, tg_arena *arena,
                        tg_error *error) {
    const char *name = details->coverage.variations->name;
    tg_text table = {0};
    tg_json json = {0};
    tg_json_open(&json, NULL, '{');
    tg_json_string(&json, "parameter", name);
    tg_json_bool(&json, "falling", details->falling);
    tg_report_start(&details->coverage, &table, &json);
    tg_text_printf(
        &table,
        "The %s at which each mode first loses stability%s\n\n  %-11s %12s %12s %12s %12s "
        "%11s %10s %10s\n",
        name, details->falling ? ", as it falls" : "", "mode", "theory", "on the grid", "simulated",
        "grid-theory", "sim.-grid", "omega", "sim. omega");
    tg_json_open(&json, "modes", '[');
    for (int m = 0; m < report->mode_count; m++)
        show_mode(&report->modes[m], details->outcomes[m], details->coverage.census.period > 0,
                  &table, &json);
    tg_json_close(&json, ']');
    tg_text_add(&table, "\n");
    tg_json_open(&json, "first", '{');
    show_first(report, details, false, &table, &json);
    show_first(report, details, true, &table, &json);
    tell_runs(report, details, &table);
    tg_json_close(&json, '}');
    if (details->unstable_already)
        tg_text_printf(&table, "Unstable from the start, at %s = %.7g: %d of these modes.\n", name,
                       details->falling ? details->coverage.exists.high
                                        : details->coverage.exists.low,
                       details->unstable_already);
    tg_report_coverage(&details->coverage, &table, &json);
    tg_json_close(&json, '}');
    return tg_report_set_text(&report->text, arena, &table, &json, error);
}

static void write_contents(const tg_onset_report *report, const tg_onset_details *details,
                           tg_dataset *file) {
    const char *name = details->coverage.variations->name;
    const tg_mode_onset *modes = report->modes;
    const tg_onset_run *runs = details->runs;
    const tg_extent each = {"mode", (size_t)report->mode_count}, run = {"run", details->run_count};
    tg_dataset_modes(file, "", each, &modes->mode, sizeof *modes);
    TG_COLUMN(file, "theory", "threshold in theory", each, modes, theory.value);
    TG_COLUMN(file, "theory_omega", "angular frequency in theory", each, modes, theory.omega);
    if (details->coverage.census.period > 0)
        tg_dataset_kinds(file, "theory_kind", each, details->kinds, sizeof *details->kinds);
    TG_COLUMN(file, "grid", "threshold in theory, on the grid", each, modes, grid.value);
    TG_COLUMN(file, "grid_omega", "angular frequency in theory, on the grid", each, modes,
              grid.omega);
    TG_COLUMN(file, "simulated", "threshold in simulation", each, modes, simulated.value);
    TG_COLUMN(file, "simulated_omega", "angular frequency in simulation", each, modes,
              simulated.omega);
    TG_COLUMN(file, "run_mode", "place of the seeded mode", run, runs, mode);
    TG_COLUMN(file, "run_value", name, run, runs, value);
    TG_COLUMN(file, "run_growth", "measured growth rate", run, runs, growth);
    TG_COLUMN(file, "run_omega", "measured angular frequency", run, runs, omega);
    tg_dataset_leading_roots(file, name, &details->leading);
}

tg_status tg_onset_write(const tg_onset_report *report, const tg_onset_details *details,
                         const char *path, tg_error *error) {
    tg_dataset file = {0};
    const tg_status status = tg_report_theory_file(&file, path, &details->coverage, "onset", error);
    if (status == TG_OK)
        write_contents(report, details, &file);
    return tg_dataset_finish(&file, status, error);
}
