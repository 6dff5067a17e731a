#include "report/states.h"

#include "report/text.h"

#include <math.h>

enum { STATES_SHOWN = 100, STABLE_SHOWN = 5 };

static const char *const STABILITIES[] = {[TG_STABLE] = "stable",
                                          [TG_NEUTRAL] = "neutral",
                                          [TG_UNDECIDED] = "undecided",
                                          [TG_NOT_SMOOTH] = "not smooth",
                                          [TG_UNSTABLE] = "unstable"};

/* `stable` is null where the linear theory gives no answer. */
static void add_stability(tg_json *json, tg_stability stability) {
    if (stability == TG_UNDECIDED || stability == TG_NOT_SMOOTH)
        tg_json_string(json, "stable", NULL);
    else
        tg_json_bool(json, "stable", stability == TG_STABLE);
    tg_json_string(json, "stability", STABILITIES[stability]);
}

static void add_totals(const tg_conservation *totals, const tg_case *model, tg_json *json) {
    tg_json_open(json, "conserved", '[');
    for (const tg_conserved *each = totals->each; each < totals->each + totals->count; each++) {
        tg_json_open(json, NULL, '{');
        tg_json_state(json, "weights", model, each->weights);
        tg_json_state(json, "log_weights", model, each->weights + model->species_count);
        tg_json_number(json, "in_transit", each->in_transit);
        tg_json_number(json, "total", each->value);
        tg_json_string(json, "from", totals->from_guess ? "steady" : "history");
        tg_json_close(json, '}');
    }
    tg_json_close(json, ']');
}

const char *tg_census_word(const tg_census *census) {
    return census->period > 0 ? "orbit" : "state";
}

void tg_census_json(const tg_census *census, const tg_case *model, tg_json *json) {
    tg_json_string(json, "solution", census->solution);
    if (census->period > 0) {
        tg_json_number(json, "period", census->period);
        tg_json_state(json, "min", model, census->low);
        tg_json_state(json, "max", model, census->high);
    }
    tg_json_open(json, "steady_states", '[');
    for (int k = 0; k < census->count; k++) {
        tg_json_open(json, NULL, '{');
        tg_json_state(json, "state", model, census->states[k].densities);
        add_stability(json, census->states[k].stability);
        tg_json_close(json, '}');
    }
    tg_json_close(json, ']');
    tg_json_bool(json, "steady_states_complete", census->proved);
    tg_json_state(json, "state", model, census->state);
    tg_json_number(json, "state_index", census->studied < 0 ? (double)NAN : census->studied);
    tg_json_bool(json, "isolated", census->isolated);
    add_totals(&census->totals, model, json);
}

static void list_one(const tg_census *census, int k, const tg_case *model, tg_text *table) {
    tg_text_printf(table, "  %3d  %-10s  ", k, STABILITIES[census->states[k].stability]);
    tg_text_state(table, model, census->states[k].densities);
    tg_text_add(table, "\n");
}

void tg_census_list(const tg_census *census, const tg_case *model, tg_text *table) {
    const char *totals =
        census->totals.count && census->studied >= 0 ? " with the conserved totals" : "";
    if (census->period > 0)
        tg_text_printf(table, "Uniform orbits of period %.7g%s, each at t = 0 after any impulses\n",
                       census->period, totals);
    else
        tg_text_printf(table, "%s%s\n",
                       census->count ? "Uniform steady states" : "No isolated steady state",
                       totals);
    int hidden = 0;
    bool rough = false;
    for (int k = 0; k < census->count; k++) {
        const tg_stability stability = census->states[k].stability;
        rough |= stability == TG_NOT_SMOOTH;
        if (census->count <= STATES_SHOWN || stability != TG_UNSTABLE || k == census->studied)
            list_one(census, k, model, table);
        else
            hidden++;
    }
    if (hidden)
        tg_text_printf(table, "  and %d more that are unstable, which --json lists\n", hidden);
    if (rough)
        tg_text_printf(table,
                       "Where %s is not smooth the reactions have no derivatives, so the "
                       "theory cannot tell whether it is stable.\n",
                       census->period > 0 ? "an orbit" : "a state");
    if (census->period > 0)
        tg_text_add(table, "A search found these, so there may be others.\n");
}

static void tell_total(const tg_conserved *total, const tg_case *model, tg_text *table) {
    const int n = model->species_count;
    tg_text_add(table, "  ");
    for (int part = 0, terms = 0; part < 2 * n; part++) {
        const double weight = total->weights[part];
        if (weight == 0)
            continue;
        tg_text_add(table, terms++ ? (weight < 0 ? " - " : " + ") : weight < 0 ? "-" : "");
        if (fabs(weight) != 1)
            tg_text_printf(table, "%.7g*", fabs(weight));
        tg_text_printf(table, part < n ? "%s" : "log(%s)", model->species[part % n].name);
    }
    if (!isnan(total->in_transit))
        tg_text_printf(table, " %c %.7g in transit through the delays",
                       total->in_transit < 0 ? '-' : '+', fabs(total->in_transit));
    tg_text_printf(table, " = %.10g\n", total->value);
}

void tg_census_tell_totals(const tg_census *census, const tg_case *model, tg_text *table) {
    const tg_conservation *totals = &census->totals;
    if (totals->count)
        tg_text_printf(table, "The reactions conserve %s, which %s fixes%s:\n",
                       totals->count == 1 ? "a total" : "these totals",
                       totals->from_guess ? "the section 'steady'" : "the history",
                       model->dimensions && !totals->from_guess ? " as means over the habitat"
                                                                : "");
    for (int k = 0; k < totals->count; k++)
        tell_total(&totals->each[k], model, table);
    if (totals->arbitrary)
        tg_text_add(table, "The history starts from `steady`, for which any total would do; choose "
                           "one by giving a state in the section 'steady'.\n");
    if (!census->isolated && census->period > 0)
        tg_text_add(table,
                    "A multiplier stays at 1 for each total. It is neutral, and is left out.\n");
    else if (!census->isolated)
        tg_text_printf(
            table,
            "This state lies on a line of equilibria, so a root stays at 0 and is neutral.%s\n",
            totals->fix_state ? "" : " No conserved total says where on that line a run ends.");
}

void tg_census_tell_others(const tg_census *census, const tg_case *model, tg_text *table) {
    const int others = census->count - (census->studied >= 0);
    int stable = 0, unknown = 0;
    for (int k = 0; k < census->count; k++) {
        const tg_stability stability =
            k == census->studied ? TG_UNSTABLE : census->states[k].stability;
        stable += stability == TG_STABLE;
        unknown += stability != TG_STABLE && stability != TG_UNSTABLE;
    }
    if (others == 0)
        return;
    tg_text_printf(table, "%s %d other %s%s",
                   census->period > 0 ? "A search found"
                   : others == 1      ? "There is"
                                      : "There are",
                   others, census->noun, others == 1 ? "" : "s");
    const bool instead =
        census->studied >= 0 && census->states[census->studied].stability == TG_UNSTABLE;
    if (stable == 0)
        tg_text_add(table, unknown       ? ", and none is known to be stable.\n"
                           : others == 1 ? ", and it is unstable.\n"
                                         : ", and none is stable.\n");
    else
        tg_text_printf(table, ". %s%s stable; study %s with --state N:\n",
                       instead ? "The one studied is unstable, but " : "",
                       stable == 1 ? (instead ? "this one is" : "This one is")
                       : instead   ? "these are"
                                   : "These are",
                       stable == 1 ? "it" : "one");
    for (int k = 0, shown = 0; k < census->count && shown < STABLE_SHOWN; k++) {
        if (k != census->studied && census->states[k].stable) {
            list_one(census, k, model, table);
            shown++;
        }
    }
    if (stable > STABLE_SHOWN)
        tg_text_printf(table, "  and %d more, which --json lists\n", stable - STABLE_SHOWN);
}

static const char *const REASONS[] = {
    [TG_DIES_OUT] = "extinction", [TG_MERGES] = "pitchfork",  [TG_FOLDS] = "fold",
    [TG_UNBOUNDED] = "unbounded", [TG_SINGULAR] = "singular", [TG_BREAKS] = "break",
    [TG_UNDERCUTS] = "negative"};

static bool dies(const tg_state_end *end, int species) {
    return end->kind == TG_DIES_OUT && end->successor && end->successor[species] == 0 &&
           end->state[species] > 0;
}

void tg_state_end_json(const tg_state_end *end, const tg_case *model, tg_json *json) {
    tg_json_string(json, "reason", REASONS[end->kind]);
    tg_json_open(json, "species", '[');
    for (int s = 0; s < model->species_count; s++) {
        if (dies(end, s))
            tg_json_string(json, NULL, model->species[s].name);
    }
    tg_json_close(json, ']');
    if (!end->successor) {
        tg_json_string(json, "successor", NULL);
        return;
    }
    tg_json_open(json, "successor", '{');
    tg_json_state(json, "state", model, end->successor);
    add_stability(json, end->stability);
    tg_json_close(json, '}');
}

static void tell_deaths(const tg_state_end *end, const tg_case *model, tg_text *table) {
    int count = 0;
    for (int s = 0; s < model->species_count; s++)
        count += dies(end, s);
    for (int s = 0, told = 0; s < model->species_count; s++) {
        if (dies(end, s))
            tg_text_printf(table, "%s%s",
                           told++ == 0     ? ""
                           : told == count ? " and "
                                           : ", ",
                           model->species[s].name);
    }
    tg_text_add(table, count == 0 ? "some species die out" : count == 1 ? " dies out" : " die out");
}

void tg_state_end_tell_reason(const tg_state_end *end, const tg_case *model, tg_text *table) {
    const char *word = end->of_orbit ? "orbit" : "state";
    if (end->kind == TG_DIES_OUT)
        tell_deaths(end, model, table);
    else if (end->kind == TG_MERGES)
        tg_text_printf(table, "it merges with another %s in a pitchfork", word);
    else if (end->kind == TG_FOLDS)
        tg_text_printf(table, "it meets another %s in a fold, and both vanish", word);
    else if (end->kind == TG_UNBOUNDED)
        tg_text_add(table, "it grows without bound");
    else if (end->kind == TG_SINGULAR)
        tg_text_add(table, "its equations become singular");
    else if (end->kind == TG_UNDERCUTS)
        tg_text_add(table, "an absent species would turn negative");
    else if (end->why)
        tg_text_printf(table, "it cannot be followed further (%s)", end->why);
    else
        tg_text_add(table, "it cannot be followed further, perhaps for a switch in the reactions");
}

void tg_state_end_tell_label(const tg_state_end *end, const tg_case *model, tg_text *text) {
    if (end->kind == TG_DIES_OUT)
        tg_state_end_tell_reason(end, model, text);
    else
        tg_text_add(text, REASONS[end->kind]);
}

void tg_state_end_tell_successor(const tg_state_end *end, const tg_case *model, tg_text *table) {
    if (!end->successor) {
        tg_text_add(table, end->none_stable ? " No steady state is stable just beyond." : "");
        return;
    }
    const bool joins = end->kind == TG_DIES_OUT || end->kind == TG_MERGES;
    tg_text_printf(table,
                   joins ? " The %s that takes over is " : " The nearest stable %s beyond is ",
                   end->of_orbit ? "orbit" : "state");
    tg_text_state(table, model, end->successor);
    if (joins && (end->stability == TG_STABLE || end->stability == TG_UNSTABLE))
        tg_text_printf(table, ", which is %s", STABILITIES[end->stability]);
    tg_text_add(table, ".");
}
