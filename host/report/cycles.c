#include "report/cycles.h"

#include "report/crossing_figures.h"
#include "report/multipliers.h"
#include "report/text.h"

#include <math.h>
#include <string.h>

enum { STRETCHES_SHOWN = 30, EVENTS_SHOWN = 60, MODES_SHOWN = 8 };

typedef struct {
    const tg_cycles_report *report;
    const tg_cycles_details *details;
    const tg_case *model;
    const char *parameter;
    tg_text table;
    tg_json json;
} presenter;

static void tell_no_birth(presenter *out) {
    const tg_cycle_origin *origin = &out->details->origin;
    tg_text_add(
        &out->table,
        origin->doubtful
            ? "No Hopf point of the uniform mode was found, so no cycle is followed.\n"
            : "The uniform mode has no Hopf point in this range, so no cycle is born in it.\n");
    if (origin->always_unstable)
        tg_text_add(&out->table, "That mode is unstable throughout. A cycle that is born outside "
                                 "the range is found by widening it.\n");
}

static void show_births(presenter *out) {
    const tg_cycle_origin *origin = &out->details->origin;
    tg_text *table = &out->table;
    if (origin->birth_count)
        tg_text_printf(table,
                       "Hopf points of the uniform mode\n  %13s  %-6s  %-6s %11s %11s  onset\n",
                       out->parameter, "branch", "", "omega", "speed");
    else
        tell_no_birth(out);
    tg_json_open(&out->json, "hopf_points", '[');
    for (int k = 0; k < origin->birth_count; k++) {
        const tg_crossing *each = &origin->births[k].crossing;
        const int branch = origin->births[k].branch;
        tg_text_printf(table, "  %13.8g  ", each->value);
        tg_text_printf(table, branch < 0 ? "none  " : "%-6d", branch);
        tg_text_printf(table, "  %-6s", each->direction > 0 ? "loses" : "gains");
        tg_text_figures(table, each);
        tg_text_add(table, each->eigenvector ? "\n" : "  the root is not simple\n");
        tg_json_open(&out->json, NULL, '{');
        tg_json_number(&out->json, "value", each->value);
        tg_json_number(&out->json, "omega", each->omega);
        tg_json_number(&out->json, "l1", each->l1);
        tg_json_number(&out->json, "branch", branch < 0 ? (double)NAN : branch);
        tg_json_close(&out->json, '}');
    }
    tg_json_close(&out->json, ']');
    if (origin->patterned)
        tg_text_printf(table,
                       "Patterned modes have Hopf points%s, which `hopf` lists. The waves that "
                       "start there are not followed.\n",
                       origin->birth_count ? " too" : "");
    const tg_census *census = &out->details->coverage.census;
    if (census->count > (census->studied >= 0))
        tg_text_add(table, "Cycles that are born from another steady state need --state N.\n");
}

/* Adds to an open JSON object. */
static void add_cycle(presenter *out, const tg_cycle *cycle) {
    tg_json_number(&out->json, "value", cycle->value);
    tg_json_number(&out->json, "period", cycle->period);
    tg_json_state(&out->json, "min", out->model, cycle->low);
    tg_json_state(&out->json, "max", out->model, cycle->high);
    tg_json_bool(&out->json, "stable", cycle->stable);
}

/* Whether the stability changes, or the branch folds, at a point that is not an end. Rounding alone
 * can turn a steep branch. */
static bool starts_stretch(const tg_cycles_report *report, const tg_cycle *point) {
    const bool turns = (point->value > point[-1].value) != (point[1].value > point->value);
    for (int k = 0; turns && k < report->event_count; k++) {
        if (strcmp(report->events[k].kind, "fold") == 0 &&
            fabs(report->events[k].period / point->period - 1) < 1e-3)
            return true;
    }
    return point->stable != point[-1].stable;
}

static void tell_stretches(presenter *out, const tg_cycle_branch *branch) {
    const tg_cycle *points = branch->points;
    int count = 0;
    for (int start = 0, k = 1; k < branch->point_count; k++) {
        if (k + 1 < branch->point_count && !starts_stretch(out->report, &points[k]))
            continue;
        if (count++ < STRETCHES_SHOWN)
            tg_text_printf(
                &out->table, "  %-8s  from %s = %.8g to %.8g, with period from %.5g to %.5g\n",
                points[start].stable ? "stable" : "unstable", out->parameter, points[start].value,
                points[k].value, points[start].period, points[k].period);
        start = k;
    }
    if (count > STRETCHES_SHOWN)
        tg_text_printf(&out->table, "  and %d more stretches, whose points --json lists\n",
                       count - STRETCHES_SHOWN);
}

static bool is_birth(const tg_cycle_origin *origin, double value) {
    for (int k = 0; k < origin->birth_count; k++) {
        if (origin->births[k].crossing.value == value)
            return true;
    }
    return false;
}

static void tell_end(presenter *out, const tg_cycle_branch *branch) {
    static const char *const CLAUSES[][2] = {
        {"range", "it leaves the range"},
        {"hopf", "it shrinks into a Hopf point"},
        {"infinite period", "its period grows without bound, as it lingers at a steady state"},
        {"extinction", "a species dies out"},
        {"unbounded", "it grows without bound"},
        {"singular", "its equations become singular"},
        {"break", "it cannot be followed further"}};
    size_t k = 0;
    while (k + 1 < TG_COUNT(CLAUSES) && strcmp(CLAUSES[k][0], branch->end) != 0)
        k++;
    tg_text *table = &out->table;
    tg_text_printf(table, "  At %s = %.8g %s", out->parameter, branch->to, CLAUSES[k][1]);
    if (strcmp(branch->end, "hopf") == 0 && !is_birth(&out->details->origin, branch->to))
        tg_text_add(table, " that is not listed above");
    if (branch->why)
        tg_text_printf(table, ": %s", branch->why);
    tg_text_add(table, ".\n");
    if (branch->may_return)
        tg_text_add(table, "  It has a real multiplier above 1 there, so it may turn back beyond "
                           "the range, and bring more cycles into it.\n");
}

static void show_branch(presenter *out, int number) {
    const tg_cycle_branch *branch = &out->report->branches[number];
    tg_text_printf(&out->table, "\nBranch %d, born at %s = %.8g\n", number, out->parameter,
                   branch->from);
    tell_stretches(out, branch);
    tell_end(out, branch);
    tg_json *json = &out->json;
    tg_json_open(json, NULL, '{');
    tg_json_number(json, "from", branch->from);
    tg_json_number(json, "to", branch->to);
    tg_json_string(json, "end", branch->end);
    tg_json_bool(json, "may_return", branch->may_return);
    tg_json_open(json, "points", '[');
    for (int k = 0; k < branch->point_count; k++) {
        tg_json_open(json, NULL, '{');
        add_cycle(out, &branch->points[k]);
        tg_json_close(json, '}');
    }
    tg_json_close(json, ']');
    tg_json_close(json, '}');
}

static const char *meaning_of(const tg_cycle_event *event) {
    const bool patterned = event->mode.mu > 0;
    if (strcmp(event->kind, "torus") == 0)
        return patterned ? "a pattern with a second frequency" : "a second frequency";
    if (strcmp(event->kind, "flip") == 0)
        return patterned ? "a pattern of twice the period" : "period doubling";
    if (strcmp(event->kind, "fold") == 0)
        return "the branch turns back";
    return patterned ? "a pattern of the same period" : "another branch meets it";
}

static void show_events(presenter *out) {
    const tg_cycles_report *report = out->report;
    tg_text *table = &out->table;
    tg_json *json = &out->json;
    if (report->event_count)
        tg_text_printf(
            table, "\nWhere a multiplier crosses the unit circle\n  %13s  %-6s  %-12s %11s  kind\n",
            out->parameter, "branch", "mode", "period");
    else if (report->branch_count)
        tg_text_add(table, out->details->coverage.doubts.count
                               ? "\nNo multiplier was found to cross the unit circle.\n"
                               : "\nNo multiplier crosses the unit circle.\n");
    tg_json_open(json, "events", '[');
    for (int k = 0; k < report->event_count; k++) {
        const tg_cycle_event *each = &report->events[k];
        if (k < EVENTS_SHOWN)
            tg_text_printf(table, "  %13.8g  %-6d  %-12s %11.7g  %s: %s\n", each->value,
                           each->branch, tg_mode_label(&each->mode).text, each->period, each->kind,
                           meaning_of(each));
        tg_json_open(json, NULL, '{');
        tg_json_string(json, "kind", each->kind);
        tg_json_index(json, "index", &each->mode);
        tg_json_number(json, "mu", each->mode.mu);
        tg_json_number(json, "value", each->value);
        tg_json_number(json, "period", each->period);
        tg_json_number(json, "omega", each->omega);
        tg_json_number(json, "branch", each->branch);
        tg_json_close(json, '}');
    }
    tg_json_close(json, ']');
    if (report->event_count > EVENTS_SHOWN)
        tg_text_printf(table, "  and %d more, which --json lists\n",
                       report->event_count - EVENTS_SHOWN);
}

static void show_listed(presenter *out, const tg_cycle_at *at) {
    const tg_cycle *cycle = &at->cycle;
    tg_text_printf(&out->table, "\nAt %s = %.10g, branch %d has %s cycle of period %.8g\n",
                   out->parameter, cycle->value, at->branch,
                   cycle->stable ? "a stable" : "an unstable", cycle->period);
    tg_text_ranges(&out->table, out->model, cycle->low, cycle->high);
    tg_json_open(&out->json, NULL, '{');
    add_cycle(out, cycle);
    tg_json_number(&out->json, "branch", at->branch);
    tg_mode_roots_show(at->modes, at->mode_count,
                       out->details->coverage.modes_given ? at->mode_count : MODES_SHOWN,
                       &out->table, &out->json);
    tg_json_close(&out->json, '}');
}

static void show_at(presenter *out) {
    const tg_cycles_report *report = out->report;
    const tg_numbers *asked = &out->details->asked;
    tg_json_open(&out->json, "at", '[');
    int next = 0;
    for (size_t k = 0; k < asked->count; k++) {
        const int first = next;
        for (; next < report->at_count && report->at[next].cycle.value == asked->items[k]; next++)
            show_listed(out, &report->at[next]);
        if (next == first)
            tg_text_printf(&out->table, "\nAt %s = %.10g no cycle was found.\n", out->parameter,
                           asked->items[k]);
    }
    tg_json_close(&out->json, ']');
}

tg_status tg_cycles_show(tg_cycles_report *report, const tg_cycles_details *details,
                         tg_arena *arena, tg_error *error) {
    const tg_coverage *coverage = &details->coverage;
    presenter out = {report, details, coverage->model, .parameter = coverage->variations->name};
    tg_json_open(&out.json, NULL, '{');
    tg_json_string(&out.json, "parameter", out.parameter);
    tg_report_start(coverage, &out.table, &out.json);
    show_births(&out);
    tg_json_open(&out.json, "branches", '[');
    for (int b = 0; b < report->branch_count; b++)
        show_branch(&out, b);
    tg_json_close(&out.json, ']');
    show_events(&out);
    show_at(&out);
    tg_report_coverage(coverage, &out.table, &out.json);
    tg_json_close(&out.json, '}');
    return tg_report_set_text(&report->text, arena, &out.table, &out.json, error);
}
