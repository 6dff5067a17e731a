#include "solver/snapshot.h"

/* One walk over the state serves both ways. */
typedef struct {
    tg_numbers *saved;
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

static size_t visit_count(walker *w, size_t count) {
    double number = (double)count;
    visit(w, &number);
    w->overrun |= !w->saved && !(number >= 0 && number <= (double)w->left + 1);
    return w->overrun ? 0 : (size_t)number;
}

static tg_status walk(walker *w, tg_simulation *sim, tg_error *error) {
    tg_history *history = &sim->history;
    tg_control *control = &sim->control;
    double *const numbers[] = {&sim->now.time,    &control->step,     &control->last_error,
                               &control->steps,   &control->rejected, &control->crawling,
                               &control->cleared, &control->sparse,   &history->pause,
                               &history->paused,  &sim->coarse.due};
    for (size_t n = 0; n < TG_COUNT(numbers); n++)
        visit(w, numbers[n]);
    for (int s = 0; s < sim->model->species_count; s++) {
        visit(w, &sim->constants[TG_AT_LEAST(s)]);
        visit(w, &sim->constants[TG_AT_FAINT(s)]);
        visit(w, &sim->coarse.range[s].low);
        visit(w, &sim->coarse.range[s].high);
    }
    for (int n = 0; n < sim->model->impulse_count; n++)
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
        if (!record) { /* it takes the origin's place only if that is not needed */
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
    walk(&(walker){.saved = numbers}, sim, NULL);
}

tg_status tg_snapshot_restore(tg_simulation *sim, const double *numbers, size_t count,
                              tg_error *error) {
    walker w = {.restored = numbers, .left = count};
    TG_TRY(walk(&w, sim, error));
    if (w.overrun || w.left)
        return TG_FAIL(error, TG_INVALID, "the checkpoint does not fit the case");
    tg_device_constants(sim->device, sim->constants);
    return tg_device_status(sim->device, error);
}

tg_view tg_snapshot_field(const tg_simulation *sim, size_t n) {
    const tg_history *history = &sim->history;
    const size_t species = (size_t)sim->model->species_count,
                 delayed = (size_t)history->delayed_count;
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
                     (int)(n % (2 * delayed))};
}
