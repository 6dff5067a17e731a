/* Lists of unequal length stand one after another, beside a variable that says whose each entry is.
 */
#include "report/cycles_file.h"

#include "io/dataset_file.h"
#include "report/file.h"
#include "report/multipliers.h"

#include <math.h>
#include <string.h>

typedef struct {
    const tg_cycles_report *report;
    const tg_cycles_details *details;
    const char *parameter;
    tg_extent species;
    tg_dataset file;
    tg_arena arena;
} writer;

/* Work space. If there is none, the file remembers it. */
static void *take(writer *out, size_t count, size_t size) {
    void *space = tg_arena_take(&out->arena, count, size);
    tg_dataset_note(&out->file, space ? NC_NOERR : NC_ENOMEM);
    return space;
}

static void write_origin(writer *out) {
    const tg_cycle_origin *origin = &out->details->origin;
    const tg_variation *range = out->details->coverage.variations;
    tg_dataset *file = &out->file;
    const tg_extent along[] = {{"value", origin->count}, out->species},
                    births = {"hopf", (size_t)origin->birth_count};
    tg_dataset_array(file, "range", out->parameter, 1, &(tg_extent){"end", 2},
                     (double[]){range->low, range->high});
    tg_dataset_array(file, "value", out->parameter, 1, along, origin->values);
    tg_dataset_array(file, "steady", "steady state", 2, along, origin->densities);
    tg_dataset_array(file, "steady_stable", "1 if stable in every mode, as far as the next value",
                     1, along, origin->stable);
    TG_COLUMN(file, "hopf_value", out->parameter, births, origin->births, crossing.value);
    TG_COLUMN(file, "hopf_omega", "angular frequency", births, origin->births, crossing.omega);
    TG_COLUMN(file, "hopf_branch", "the branch that starts or ends there, or -1", births,
              origin->births, branch);
}

typedef struct {
    tg_cycle cycle;
    int branch, stable;
} row;

/* The variables are named after the dimension. */
static void write_cycles(writer *out, tg_extent extent, const row *rows) {
    const size_t n = out->species.size;
    double *low = take(out, extent.size * n, sizeof *low),
           *high = take(out, extent.size * n, sizeof *high);
    if (!low || !high)
        return;
    for (size_t k = 0; k < extent.size; k++) {
        memcpy(low + k * n, rows[k].cycle.low, n * sizeof *low);
        memcpy(high + k * n, rows[k].cycle.high, n * sizeof *high);
    }
    enum { BRANCH, VALUE, PERIOD, STABLE, LOW, HIGH };
    static const char *const ENDINGS[] = {"branch", "value", "period", "stable", "min", "max"};
    char names[TG_COUNT(ENDINGS)][32];
    for (size_t k = 0; k < TG_COUNT(ENDINGS); k++)
        tg_format(names[k], sizeof names[k], "%s_%s", extent.name, ENDINGS[k]);
    tg_dataset *file = &out->file;
    const tg_extent by_species[] = {extent, out->species};
    TG_COLUMN(file, names[BRANCH], "the branch that it lies on", extent, rows, branch);
    TG_COLUMN(file, names[VALUE], out->parameter, extent, rows, cycle.value);
    TG_COLUMN(file, names[PERIOD], "period", extent, rows, cycle.period);
    TG_COLUMN(file, names[STABLE], "1 if stable in every mode", extent, rows, stable);
    tg_dataset_array(file, names[LOW], "least density", 2, by_species, low);
    tg_dataset_array(file, names[HIGH], "greatest density", 2, by_species, high);
}

static void write_branches(writer *out) {
    const tg_cycles_report *report = out->report;
    const tg_extent branches = {"branch", (size_t)report->branch_count};
    TG_COLUMN(&out->file, "branch_from", out->parameter, branches, report->branches, from);
    TG_COLUMN(&out->file, "branch_to", out->parameter, branches, report->branches, to);
    tg_text ends = {0};
    size_t count = 0;
    for (int b = 0; b < report->branch_count; b++) {
        tg_text_printf(&ends, "%s\n", report->branches[b].end);
        count += (size_t)report->branches[b].point_count;
    }
    tg_dataset_note(&out->file, ends.failed ? NC_ENOMEM : NC_NOERR);
    tg_dataset_text(&out->file, NC_GLOBAL, "branch_ends", ends.data ? ends.data : "");
    tg_text_free(&ends);
    row *rows = take(out, count, sizeof *rows), *next = rows;
    if (!rows)
        return;
    for (int b = 0; b < report->branch_count; b++) {
        const tg_cycle *points = report->branches[b].points;
        for (int k = 0; k < report->branches[b].point_count; k++)
            *next++ = (row){points[k], b, points[k].stable};
    }
    write_cycles(out, (tg_extent){"point", count}, rows);
}

static void write_events(writer *out) {
    const tg_cycle_event *events = out->report->events;
    const tg_extent extent = {"event", (size_t)out->report->event_count};
    tg_dataset *file = &out->file;
    tg_dataset_kinds(file, "event_kind", extent, &events->kind, sizeof *events);
    tg_dataset_modes(file, "event_", extent, &events->mode, sizeof *events);
    TG_COLUMN(file, "event_branch", "the branch that it lies on", extent, events, branch);
    TG_COLUMN(file, "event_value", out->parameter, extent, events, value);
    TG_COLUMN(file, "event_period", "period", extent, events, period);
    TG_COLUMN(file, "event_omega", "the multiplier's angle over the period", extent, events, omega);
}

static void write_orbits(writer *out) {
    const tg_cycles_report *report = out->report;
    const size_t n = out->species.size;
    size_t count = 0;
    for (int k = 0; k < report->at_count; k++)
        count += report->at[k].orbit.count;
    double *owners = take(out, count, sizeof *owners), *times = take(out, count, sizeof *times),
           *densities = take(out, count * n, sizeof *densities);
    if (!owners || !times || !densities)
        return;
    size_t next = 0;
    for (int k = 0; k < report->at_count; k++) {
        const tg_orbit_samples *own = &report->at[k].orbit;
        memcpy(times + next, own->times, own->count * sizeof *times);
        memcpy(densities + next * n, own->densities, own->count * n * sizeof *densities);
        for (size_t sample = 0; sample < own->count; sample++)
            owners[next++] = k;
    }
    tg_dataset_array(&out->file, "sample_at", "the cycle that it belongs to", 1,
                     &(tg_extent){"sample", count}, owners);
    tg_dataset_orbit(&out->file, out->details->coverage.model,
                     &(tg_orbit_samples){count, times, densities});
}

static void write_listed(writer *out) {
    const tg_cycle_at *at = out->report->at;
    const tg_extent extents[] = {{"at", (size_t)out->report->at_count},
                                 {"mode", (size_t)at->mode_count}};
    const size_t each = extents[1].size;
    row *rows = take(out, extents[0].size, sizeof *rows);
    tg_mode_roots *modes = take(out, extents[0].size * each, sizeof *modes);
    if (!rows || !modes)
        return;
    for (size_t k = 0; k < extents[0].size; k++) {
        rows[k] = (row){at[k].cycle, at[k].branch, at[k].cycle.stable};
        memcpy(modes + k * each, at[k].modes, each * sizeof *modes);
    }
    write_cycles(out, extents[0], rows);
    tg_dataset_modes(&out->file, "", extents[1], &modes->mode, sizeof *modes);
    tg_dataset_mode_roots(&out->file, "", 2, extents, modes);
    write_orbits(out);
}

tg_status tg_cycles_write(const tg_cycles_report *report, const tg_cycles_details *details,
                          const char *path, tg_error *error) {
    const tg_coverage *coverage = &details->coverage;
    writer out = {report, details, coverage->variations->name,
                  .species = {"species", (size_t)coverage->model->species_count}};
    const tg_status status = tg_report_theory_file(&out.file, path, coverage, "cycles", error);
    if (status == TG_OK) {
        write_origin(&out);
        write_branches(&out);
        write_events(&out);
        if (report->at_count)
            write_listed(&out);
    }
    tg_arena_free(&out.arena);
    return tg_dataset_finish(&out.file, status, error);
}
