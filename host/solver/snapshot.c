#include "solver/snapshot.h"

#include "model/switches/tallies.h"
#include "solver/parts.h"
#include "solver/setup.h"
#include "solver/simulation.h"

/* One walk over the state serves both to save and to restore it, so the two cannot disagree. */
typedef struct {
    tg_numbers *saved; /* NULL when restoring */
    const double *restored;
    size_t left;
    bool overrun;
} walker;

static void visit(walker *w, double *number) {
    if (w->saved) {
        TG_APPEND(w->saved, *number);
        return;
    }
    w->overrun |= w->left == 0;
    *number = w->overrun ? 0 : *w->restored++;
    w->left -= !w->overrun;
}

/* A restored count is bounded by the numbers that are left, whatever the file says. */
static size_t visit_count(walker *w, size_t count) {
    double number = (double)count;
    visit(w, &number);
    w->overrun |= !w->saved && !(number >= 0 && number <= (double)w->left + 1);
    return w->overrun ? 0 : (size_t)number;
}

/* These numbers follow the others from format 2 on. */
static void walk_format_2(walker *w, tg_simulation *sim) {
    tg_motion *motion = &sim->motion;
    tg_forcing_stop *stop = &sim->schedule.stop;
    double *const numbers[] = {&sim->control.emerging,
                               &sim->switching.met_last,
                               &motion->ceiling,
                               &sim->review.quiet_reviews,
                               &motion->faint,
                               &sim->review.due,
                               &sim->review.ceiling_due,
                               &sim->review.step,
                               &stop->time,
                               &stop->order,
                               &stop->switch_time,
                               &stop->switch_order,
                               &stop->last_switch,
                               &stop->span};
    for (size_t n = 0; n < TG_COUNT(numbers); n++)
        visit(w, numbers[n]);
    for (int s = 0; s < sim->model.species_count; s++) {
        visit(w, &sim->problem.constants[TG_AT_SPEED(s)]);
        visit(w, &sim->problem.constants[TG_AT_GREATEST(s)]);
        visit(w, &motion->of[s].size);
        visit(w, &motion->of[s].gross);
        visit(w, &motion->of[s].pattern);
    }
}

/* Format 1 has no tallies. */
static int stored_species(const tg_simulation *sim, int format) {
    return format < 2 ? tg_first_tally(&sim->model) : sim->model.species_count;
}

static tg_status walk(walker *w, tg_simulation *sim, int format, tg_error *error) {
    tg_history *history = &sim->history;
    tg_control *control = &sim->control;
    double *const numbers[] = {&sim->now.time,
                               &control->step,
                               &control->last_error,
                               &control->steps,
                               &control->rejected,
                               &control->short_steps,
                               &sim->stepper.memory.numbers[0],
                               &sim->stepper.memory.numbers[1],
                               &history->pause,
                               &history->paused,
                               &sim->coarse.due};
    for (size_t n = 0; n < TG_COUNT(numbers); n++)
        visit(w, numbers[n]);
    for (int s = 0; s < stored_species(sim, format); s++) {
        visit(w, &sim->problem.constants[TG_AT_FLOOR(s)]);
        visit(w, &sim->problem.constants[TG_AT_TAIL(s)]);
        visit(w, &sim->coarse.range[s].low);
        visit(w, &sim->coarse.range[s].high);
    }
    for (int n = 0; n < sim->model.impulse_count; n++)
        visit(w, &sim->schedule.applied[n]);
    for (size_t n = 0, count = visit_count(w, sim->schedule.count); n < count; n++) {
        tg_breakpoint point = w->saved ? sim->schedule.breakpoints[n] : (tg_breakpoint){0};
        visit(w, &point.time);
        visit(w, &point.order);
        if (!w->saved)
            TG_TRY(tg_schedule_add(&sim->schedule, point, error));
    }
    const bool has_origin = visit_count(w, history->origin != NULL);
    for (size_t n = 0, count = visit_count(w, history->count); n < count; n++) {
        tg_record *record = w->saved ? tg_history_record(history, n) : NULL;
        tg_buffer *origin = history->origin;
        /* When restoring, a new record may take over the origin's buffer. So the origin is hidden
         * from tg_history_append if the snapshot still needs it. */
        if (!record) {
            history->origin = has_origin ? NULL : origin;
            TG_TRY(tg_history_append(history, 0, &record, error));
            history->origin = has_origin ? origin : NULL;
        }
        visit(w, &record->time);
        record->needed = visit_count(w, record->needed);
    }
    return TG_OK;
}

void tg_snapshot_numbers(tg_simulation *sim, tg_numbers *numbers) {
    walker w = {.saved = numbers};
    walk(&w, sim, TG_SNAPSHOT_FORMAT, NULL);
    walk_format_2(&w, sim);
}

tg_status tg_snapshot_restore(tg_simulation *sim, int format, int level, const double *numbers,
                              size_t count, tg_error *error) {
    if (level && sim->coarse.allowed)
        TG_TRY(tg_simulation_regrid(sim, level, false, error));
    walker w = {.restored = numbers, .left = count};
    TG_TRY(walk(&w, sim, format, error));
    if (format >= 2)
        walk_format_2(&w, sim);
    tg_warnings_start_stretch(&sim->warnings);
    if (w.overrun || w.left)
        return TG_FAIL(error, TG_INVALID, "the checkpoint does not fit the case");
    tg_device_constants(sim->problem.device, sim->problem.constants);
    return tg_device_status(sim->problem.device, error);
}

/* Format 1 has no tallies, so they start at the present time with no past. */
static tg_status start_tallies(tg_simulation *sim, tg_error *error) {
    tg_history *history = &sim->history;
    const int first = tg_first_tally(&sim->model), count = sim->model.species_count;
    if (first == count)
        return TG_OK;
    tg_problem_fill(&sim->problem, sim->next.value, START_FROM_HISTORY);
    for (size_t n = 0; tg_snapshot_field(sim, TG_SNAPSHOT_FORMAT, n).buffer; n++) {
        const tg_view field = tg_snapshot_field(sim, TG_SNAPSHOT_FORMAT, n);
        const bool present = field.buffer == sim->now.value || field.buffer == sim->now.slope ||
                             field.buffer == sim->now.reaction;
        if (present ? field.field >= first
                    : field.field % history->delayed_count >= history->slots[first])
            tg_device_copy(sim->problem.device, field, (tg_view){sim->next.value, first});
    }
    return tg_simulation_start_tallies(sim, error);
}

tg_status tg_snapshot_complete(tg_simulation *sim, int format, tg_error *error) {
    if (format < 2) {
        tg_schedule_begin(&sim->schedule, sim->now.time);
        TG_TRY(tg_schedule_echo_past(&sim->schedule, &sim->history.past, error));
        tg_schedule_take_breakpoints(&sim->schedule, sim->now.time);
        sim->review.step = sim->control.step;
        TG_TRY(start_tallies(sim, error));
        tg_review_now(&sim->review);
    }
    return tg_device_status(sim->problem.device, error);
}

tg_view tg_snapshot_field(const tg_simulation *sim, int format, size_t n) {
    const tg_history *history = &sim->history;
    const size_t species = (size_t)stored_species(sim, format),
                 delayed = (size_t)(history->delayed_count - sim->model.species_count) + species;
    tg_buffer *const present[] = {sim->now.value, sim->now.slope, sim->now.reaction};
    const size_t own = species * (sim->now.reaction ? 3 : 2),
                 origin = history->origin ? delayed : 0;
    if (n < own)
        return (tg_view){present[n / species], (int)(n % species)};
    if (n < own + origin)
        return (tg_view){history->origin, (int)(n - own)};
    n -= own + origin;
    if (n >= 2 * delayed * history->count)
        return (tg_view){NULL, 0};
    return (tg_view){tg_history_record(history, n / (2 * delayed))->fields,
                     (int)(n % delayed) + (n / delayed % 2 ? history->delayed_count : 0)};
}
