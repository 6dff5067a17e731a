/* A jump in the k-th derivative of a delayed species returns after each delay as a jump in the next
 * derivative, or in the next but one if the delay is spread over a window. */
#include "theory/orbits/core/timetable.h"

#include "base/error.h"
#include "model/forcing/seasons.h"
#include "model/law.h"
#include "model/refusal.h"

#include <math.h>

enum { MOST_REPEATS = 400, MOST_ECHOES = 100, MOST_STOPS = 2000 };

static int impulses_in_force(const tg_case *model, bool without_impulses) {
    return without_impulses ? 0 : model->impulse_count;
}

static bool has_seasons(const tg_case *model) {
    for (int s = 0; s < model->species_count; s++) {
        if (model->species[s].reaction->uses & TG_USES(TG_TIME))
            return true;
    }
    return false;
}

bool tg_case_is_forced(const tg_case *model, bool without_impulses) {
    return impulses_in_force(model, without_impulses) ||
           (model->period.expr && (has_seasons(model) || !without_impulses));
}

/* How often something recurs in a period; 0 if it does not fit. */
static int count_repeats(double period, double every) {
    const double count = round(period / every);
    return count <= MOST_REPEATS && fabs(period / every - count) <= TG_SAME_PHASE * count
               ? (int)count
               : 0;
}

/* time.period, or else the least that the impulses share; 0 if they share none. */
static double find_period(const tg_case *model, int impulse_count) {
    if (model->period.expr || impulse_count == 0)
        return model->period.value;
    for (int times = 1; times <= MOST_REPEATS; times++) {
        const double period = times * model->impulses[0].every.value;
        bool shared = true;
        for (int n = 1; n < impulse_count; n++)
            shared = shared && count_repeats(period, model->impulses[n].every.value);
        if (shared)
            return period;
    }
    return 0;
}

/* ---- Whether a case repeats ---- */

static bool is_uneven(const tg_expr *expr) {
    return expr && expr->uses & ~(TG_USES(TG_PARAMETER) | TG_USES(TG_TIME) | TG_OF_DENSITIES);
}

#define OR_WITHOUT "add --without-impulses to study the system between the impulses"

static tg_status check_impulse(const tg_case *model, const tg_impulse *impulse, tg_error *error) {
    if (!impulse->periodic || impulse->until.value < model->end.value)
        return TG_REFUSE(model, impulse->place, error,
                         "impulses that %s leave no steady state and no periodic orbit; give them "
                         "with 'every' and no 'until', or " OR_WITHOUT,
                         impulse->periodic ? "stop" : "fall at listed times");
    for (int s = 0; s < model->species_count; s++) {
        if (is_uneven(impulse->set[s]))
            return TG_REFUSE(model, impulse->place, error,
                             "there is no uniform orbit, since this impulse's effect on '%s' "
                             "varies in space; " OR_WITHOUT,
                             model->species[s].name);
    }
    return TG_OK;
}

static tg_status check_impulse_period(const tg_case *model, const tg_impulse *impulse,
                                      double period, tg_error *error) {
    if (period == 0)
        return TG_REFUSE(model, impulse->place, error,
                         "the impulses share no period in which each falls at most %d times, so "
                         "there is no periodic orbit; " OR_WITHOUT,
                         MOST_REPEATS);
    if (!count_repeats(period, impulse->every.value))
        return TG_REFUSE(model, impulse->place, error,
                         "the period %.12g must hold this impulse's, %.12g, a whole number of "
                         "times, and at most %d",
                         period, impulse->every.value, MOST_REPEATS);
    return TG_OK;
}

tg_status tg_timetable_check(const tg_case *model, bool without_impulses, tg_error *error) {
    const int count = impulses_in_force(model, without_impulses);
    for (int n = 0; n < count; n++)
        TG_TRY(check_impulse(model, &model->impulses[n], error));
    const double period = find_period(model, count);
    for (int n = 0; n < count; n++)
        TG_TRY(check_impulse_period(model, &model->impulses[n], period, error));
    for (const tg_species *each = model->species; each < model->species + model->species_count;
         each++) {
        if (is_uneven(each->reaction))
            return TG_REFUSE(
                model, each->place, error,
                "there is no uniform orbit, since the reaction of '%s' varies in space",
                each->name);
    }
    return tg_seasons_check(model, period, count, error);
}

/* ---- Breaks ---- */

double tg_phase_gap(double from, double to) {
    return to - from - round(to - from);
}

static double phase_of(double turns) {
    const double phase = turns - floor(turns);
    return phase < 1 ? phase : 0;
}

static bool is_read(const tg_case *model, int delay) {
    for (int k = 0; k < model->term_count; k++) {
        if (model->terms[k].delay == delay)
            return model->delays[delay].kind != TG_GAMMA;
    }
    return false;
}

/* Each order is taken whole or not at all. The ends of the delays are taken in rising order, so
 * that each sum of them comes once. */
void tg_breaks_echo(tg_breaks *breaks, const tg_case *model, double period) {
    const size_t sources = breaks->count;
    for (int order = 1; order <= TG_HIGHEST_BREAK; order++) {
        const size_t count = breaks->count;
        for (size_t k = 0; k < count; k++) {
            const tg_break source = breaks->items[k];
            for (int end = source.last_lag; end < 2 * model->delay_count; end++) {
                const tg_delay *delay = &model->delays[end / 2];
                const bool spread = delay->kind != TG_DISCRETE;
                if (source.order + 1 + spread != order || (end % 2 && !spread) ||
                    !is_read(model, end / 2))
                    continue;
                const double lag = end % 2 ? delay->from.value : delay->length.value;
                TG_APPEND(breaks, (tg_break){.phase = phase_of(source.phase + lag / period),
                                             .order = order,
                                             .impulse = -1,
                                             .last_lag = end});
            }
        }
        if (breaks->count - sources > MOST_ECHOES && order > 1) {
            breaks->count = count;
            return;
        }
    }
}

static void add_impulses(tg_timetable *timetable) {
    for (int n = 0; n < timetable->impulse_count; n++) {
        const tg_impulse *impulse = &timetable->model->impulses[n];
        const double every = impulse->every.value, first = fmod(impulse->first.value, every);
        for (int k = 0; k < timetable->repeats[n]; k++) {
            const double time = first + k * every;
            TG_APPEND(&timetable->breaks, (tg_break){.phase = phase_of(time / timetable->period),
                                                     .impulse = n,
                                                     .time = time});
        }
    }
}

/* The search runs a little past the period, to find a switch at its very end. */
static void add_switches(tg_timetable *timetable) {
    tg_forcing switches = timetable->forcing;
    switches.curves.count = 0;
    const double horizon = timetable->period * (1 + 1e-6);
    tg_forcing_stop stop = {0};
    for (int k = 0; k < MOST_STOPS && switches.switches.count && stop.time < horizon; k++) {
        tg_forcing_advance(&switches, horizon, &stop);
        if (stop.order < TG_SEAMLESS)
            TG_APPEND(&timetable->breaks,
                      (tg_break){.phase = phase_of(stop.time / timetable->period),
                                 .order = (int)stop.order + 1,
                                 .impulse = -1});
    }
}

bool tg_timetable_update(tg_timetable *timetable) {
    const tg_case *model = timetable->model;
    timetable->breaks.count = timetable->panels.count = 0;
    TG_APPEND(&timetable->breaks, (tg_break){.order = TG_HIGHEST_BREAK, .impulse = -1});
    if (timetable->period == 0)
        return !timetable->breaks.failed;
    timetable->period = model->period.expr ? model->period.value
                                           : timetable->repeats[0] * model->impulses[0].every.value;
    for (int n = 0; n < timetable->impulse_count; n++) {
        if (count_repeats(timetable->period, model->impulses[n].every.value) !=
            timetable->repeats[n])
            return false;
    }
    add_impulses(timetable);
    add_switches(timetable);
    tg_breaks_echo(&timetable->breaks, model, timetable->period);
    return !timetable->breaks.failed;
}

void tg_timetable_find_panels(tg_timetable *timetable) {
    if (timetable->panels.count || timetable->period == 0)
        return;
    tg_forcing_stop stop = {0};
    for (int k = 0; k < MOST_STOPS && stop.time < timetable->period; k++) {
        tg_forcing_advance(&timetable->forcing, timetable->period, &stop);
        TG_APPEND(&timetable->panels, stop.time / timetable->period);
    }
}

bool tg_timetable_create(tg_timetable *timetable, const tg_case *model, bool forced,
                         bool without_impulses) {
    const int count = forced ? impulses_in_force(model, without_impulses) : 0;
    *timetable = (tg_timetable){.model = model,
                                .impulse_count = count,
                                .period = forced ? find_period(model, count) : 0,
                                .repeats = calloc((size_t)count + 1, sizeof(int))};
    if (!timetable->repeats || !tg_forcing_create(&timetable->forcing, model, false))
        return false;
    for (int n = 0; n < count; n++)
        timetable->falls += timetable->repeats[n] =
            count_repeats(timetable->period, model->impulses[n].every.value);
    return tg_timetable_update(timetable);
}

void tg_timetable_free(tg_timetable *timetable) {
    free(timetable->breaks.items);
    free(timetable->panels.items);
    free(timetable->repeats);
    tg_forcing_free(&timetable->forcing);
    *timetable = (tg_timetable){0};
}
