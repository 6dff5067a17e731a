#include "report/theory.h"

#include "report/file.h"
#include "report/multipliers.h"
#include "report/text.h"

#include <math.h>
#include <string.h>

void tg_doubts_add(tg_doubts *doubts, const char *reason) {
    for (int k = 0; k < doubts->count && reason; k++)
        reason = strcmp(doubts->reasons[k], reason) == 0 ? NULL : reason;
    if (reason && doubts->count < TG_MOST_DOUBTS)
        doubts->reasons[doubts->count++] = reason;
}

bool tg_coverage_is_complete(const tg_coverage *coverage) {
    return coverage->modes_complete && coverage->doubts.count == 0;
}

void tg_report_start(const tg_coverage *coverage, tg_text *table, tg_json *json) {
    const tg_census *census = &coverage->census;
    tg_text_printf(table, "Following the %s that at ", tg_census_word(census));
    for (int k = 0; k < coverage->variation_count; k++)
        tg_text_printf(table, "%s%s = %.7g", k ? ", " : "", coverage->variations[k].name,
                       coverage->start[k]);
    if (census->period > 0)
        tg_text_printf(table, " has the period %.7g and starts from ", census->period);
    else
        tg_text_add(table, " is ");
    tg_text_state(table, coverage->model, census->state);
    tg_text_add(table, "\n");
    tg_census_tell_totals(census, coverage->model, table);
    tg_census_tell_others(census, coverage->model, table);
    if (census->doubt)
        tg_text_printf(table, "That may not be all: %s.\n", census->doubt);
    tg_text_add(table, "\n");
    tg_census_json(census, coverage->model, json);
}

static void report_ends(const tg_coverage *coverage, tg_text *table, tg_json *json) {
    tg_json_numbers(json, "exists", (double[]){coverage->exists.low, coverage->exists.high}, 2);
    tg_json_open(json, "ends", '[');
    for (int side = 0; side < 2; side++) {
        const tg_state_end *end = &coverage->ends[side];
        if (end->kind == TG_GOES_ON)
            continue;
        /* Rounding is all that parts an end from 0. */
        const double span = tg_continuation_span(coverage->variations->high -
                                                     coverage->variations->low,
                                                 coverage->focus, 0),
                     value = fabs(end->values[0]) > 1e-8 * span ? end->values[0] : 0;
        tg_text_printf(table, "The %s ends at %s = %.7g, where ", tg_census_word(&coverage->census),
                       coverage->variations->name, value);
        tg_state_end_tell_reason(end, coverage->model, table);
        tg_text_printf(table, "; nothing %s that was studied.", side ? "above" : "below");
        tg_state_end_tell_successor(end, coverage->model, table);
        tg_text_add(table, "\n");
        tg_json_open(json, NULL, '{');
        tg_json_number(json, "value", end->values[0]);
        tg_state_end_json(end, coverage->model, json);
        tg_json_close(json, '}');
    }
    tg_json_close(json, ']');
}

static void report_negative(const tg_coverage *coverage, tg_text *table, tg_json *json) {
    if (!coverage->turns_negative) {
        tg_json_string(json, "turns_negative", NULL);
        return;
    }
    const char *name = coverage->model->species[coverage->turns_negative - 1].name;
    const bool located = coverage->variation_count == 1;
    tg_json_open(json, "turns_negative", '{');
    tg_json_string(json, "species", name);
    tg_json_number(json, "value", located ? coverage->turns_at : NAN);
    tg_json_close(json, '}');
    tg_text_printf(table, "%s is negative in part of the %s", name,
                   located ? "range" : "rectangle");
    if (located)
        tg_text_printf(table, ", %s %s = %.6g", coverage->negative_above ? "above" : "below",
                       coverage->variations->name, coverage->turns_at);
    tg_text_printf(table, ", since %s. If it is a density, disregard that part.\n",
                   coverage->census.totals.count ? "these totals overdraw it"
                                                 : "zero does not hold it");
}

/* The k-th reason why the report is incomplete, or NULL past the last. */
static const char *reason(const tg_coverage *coverage, int k, char *space, size_t size) {
    if (coverage->modes_complete || k > 0)
        return (k -= !coverage->modes_complete) < coverage->doubts.count
                   ? coverage->doubts.reasons[k]
                   : NULL;
    tg_format(space, size, "modes beyond these %d may be unstable too%s", coverage->mode_count,
              coverage->modes_given ? "; leave out --modes to take them all" : "");
    return space;
}

void tg_report_coverage(const tg_coverage *coverage, tg_text *table, tg_json *json) {
    if (coverage->variation_count == 1)
        report_ends(coverage, table, json);
    if (coverage->variation_count > 0)
        report_negative(coverage, table, json);
    tg_json_bool(json, "complete", tg_coverage_is_complete(coverage));
    tg_json_open(json, "incomplete", '[');
    char space[128];
    const char *why;
    for (int k = 0; (why = reason(coverage, k, space, sizeof space)); k++) {
        tg_text_printf(table, "Incomplete: %s.\n", why);
        tg_json_string(json, NULL, why);
    }
    tg_json_close(json, ']');
}

tg_status tg_report_theory_file(tg_dataset *file, const char *path, const tg_coverage *coverage,
                                const char *command, tg_error *error) {
    TG_TRY(tg_report_file(file, path, coverage->model, command, coverage->variations,
                          coverage->variation_count, error));
    tg_text totals = {0}, reasons = {0};
    char space[128];
    const char *why;
    for (int k = 0; (why = reason(coverage, k, space, sizeof space)); k++)
        tg_text_printf(&reasons, "%s\n", why);
    tg_census_tell_totals(&coverage->census, coverage->model, &totals);
    tg_dataset_note(file, totals.failed || reasons.failed ? NC_ENOMEM : NC_NOERR);
    tg_dataset_text(file, NC_GLOBAL, "solution", coverage->census.solution);
    tg_dataset_text(file, NC_GLOBAL, "conserved", totals.data ? totals.data : "");
    tg_dataset_number(file, NC_GLOBAL, "complete", NC_INT, tg_coverage_is_complete(coverage));
    tg_dataset_text(file, NC_GLOBAL, "incomplete", reasons.data ? reasons.data : "");
    if (coverage->census.period > 0) {
        tg_dataset_number(file, NC_GLOBAL, "period", NC_DOUBLE, coverage->census.period);
        tg_dataset_orbit(file, coverage->model, &coverage->census.orbit);
    }
    tg_dataset_array(
        file, "state",
        coverage->census.period > 0 ? "the orbit at t = 0, after any impulses" : "steady state", 1,
        &(tg_extent){"species", (size_t)coverage->model->species_count}, coverage->census.state);
    tg_text_free(&totals);
    tg_text_free(&reasons);
    return TG_OK;
}

const char *tg_crossing_label(const tg_mode *mode, bool hopf) {
    return hopf ? "Hopf" : mode->mu > 0 ? "Turing" : "steady";
}

void tg_dataset_leading_roots(tg_dataset *file, const char *parameter,
                              const tg_leading_roots *roots) {
    const tg_extent extents[] = {{"curve", (size_t)roots->mode_count},
                                 {"value", TG_LEADING_VALUES}};
    tg_dataset_modes(file, "curve_", extents[0], roots->modes, sizeof *roots->modes);
    tg_dataset_array(file, "value", parameter, 1, &extents[1], roots->values);
    tg_dataset_array(file, "growth", "growth rate", 2, extents, roots->growth);
    tg_dataset_array(file, "frequency", "angular frequency", 2, extents, roots->frequency);
}
