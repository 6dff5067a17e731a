#include "solver/ensemble/member.h"

#include "device/constants.h"
#include "kernels/ensemble/member.h"
#include "kernels/launch.h"
#include "model/lower.h"
#include "model/lowered.h"
#include "model/rules.h"
#include "solver/core/signs.h"
#include "solver/ensemble/records.h"

#include <stdint.h>
#include <stdlib.h>

typedef uint64_t bits;
#include "kernels/noise.h"

/* A member's progress is not judged until it has taken so many ticks. */
#define TICKS_BEFORE_JUDGING 1e6

int tg_member_listed_rows(const tg_case *model) {
    int rows = 0;
    for (int n = 0; n < model->impulse_count; n++)
        rows += model->impulses[n].time_count + 1;
    return rows;
}

/* kernels/ensemble/lanes.h works out the same. */
tg_member_layout tg_member_lay_out(const tg_case *model, const tg_case *lowered,
                                   const tg_program *program) {
    tg_member_layout layout = {.model = model, .lowered = lowered, .program = program};
    layout.delays = TG_FIXED_ROWS + (long)TG_RANGE_ROWS * model->species_count;
    layout.impulses = layout.delays + (long)TG_DELAY_ROWS * model->delay_count;
    layout.listed_times = layout.impulses + (long)TG_IMPULSE_ROWS * model->impulse_count;
    layout.constants = layout.listed_times + tg_member_listed_rows(model);
    layout.samples = layout.constants + program->constant_count + lowered->term_count;
    layout.control_rows = layout.samples + TG_SAMPLE_BUFFER_ROWS((long)model->species_count);
    return layout;
}

static long range_row(int species, int side) {
    return TG_FIXED_ROWS + (long)TG_RANGE_ROWS * species + side;
}

static void describe_watch(const tg_case *model, const tg_watch *watch, double *rows) {
    rows[TG_ROW_END] = watch->end;
    rows[TG_ROW_WATCH_FROM] = watch->from;
    rows[TG_ROW_WATCH_SPAN] = watch->end - watch->from;
    rows[TG_ROW_STROBE_FIRST] = watch->strobe_first;
    rows[TG_ROW_STROBE_EVERY] = watch->strobe_every;
    for (int s = 0; s < model->species_count; s++) {
        rows[range_row(s, TG_RANGE_LOW)] = INFINITY;
        rows[range_row(s, TG_RANGE_HIGH)] = -INFINITY;
    }
}

static void describe_delays(const tg_member_layout *layout, double *rows) {
    double *row = rows + layout->delays;
    for (int d = 0; d < layout->model->delay_count; d++, row += TG_DELAY_ROWS) {
        const tg_delay *delay = &layout->model->delays[d];
        row[TG_DELAY_TO] = delay->length.value;
        row[TG_DELAY_FROM] = delay->from.value;
        row[TG_DELAY_READ_LIMIT] = INFINITY;
        if (delay->kind != TG_GAMMA)
            rows[TG_ROW_LONGEST_DELAY] = fmax(rows[TG_ROW_LONGEST_DELAY], delay->length.value);
    }
}

/* Steps are the pieces of the quadrature over a window, so they must resolve its law. A step may
 * also overlap only a little of a window, since that part is extrapolated. */
static double longest_step_for(const tg_delay *delay) {
    const double width = delay->length.value - delay->from.value;
    if (!(width > 0))
        return INFINITY;
    return delay->panel_count ? width / (4 * delay->panel_count)
                              : fmax(delay->from.value, width / 4);
}

static void describe_steps(const tg_case *model, double end, double *rows) {
    double shortest_delay = INFINITY, longest_step = model->solver.longest_step.value;
    for (int d = 0; d < model->delay_count; d++) {
        const tg_delay *delay = &model->delays[d];
        if (delay->length.value > 0)
            shortest_delay = fmin(shortest_delay, delay->length.value);
        longest_step = fmin(longest_step, longest_step_for(delay));
    }
    rows[TG_ROW_STEP] = first_step(end, shortest_delay);
    rows[TG_ROW_FIXED_STEP] = model->solver.step.value;
    rows[TG_ROW_LONGEST_STEP] = longest_step;
    rows[TG_ROW_LAST_ERROR] = 1;
    rows[TG_ROW_LAST_STEP] = rows[TG_ROW_CEILING] = INFINITY;
    rows[TG_ROW_RESTART_TIME] = -1; /* before the start, so that the first tick is a restart */
}

static bool sets_delayed_species(const tg_case *lowered, int impulse) {
    for (int s = 0; s < lowered->species_count; s++) {
        if (lowered->impulses[impulse].set[s] && tg_species_is_delayed(lowered, s))
            return true;
    }
    return false;
}

static void describe_impulses(const tg_member_layout *layout, double *rows) {
    double *row = rows + layout->impulses, *list = rows + layout->listed_times;
    for (int n = 0; n < layout->model->impulse_count; n++, row += TG_IMPULSE_ROWS) {
        const tg_impulse *impulse = &layout->model->impulses[n];
        row[TG_IMPULSE_FIRST] = impulse->periodic ? impulse->first.value : (double)(list - rows);
        row[TG_IMPULSE_EVERY] = impulse->every.value;
        row[TG_IMPULSE_UNTIL] = impulse->until.value;
        row[TG_IMPULSE_ORDER] = sets_delayed_species(layout->lowered, n) ? 0 : 1;
        for (int k = 0; k < impulse->time_count; k++)
            list[k] = impulse->times[k].value;
        qsort(list, (size_t)impulse->time_count, sizeof *list, tg_by_first_number);
        list += impulse->time_count;
        *list++ = INFINITY;
    }
}

/* The order of the breakpoint at the start: 0 if a delayed species may jump there, or else 1. */
static int order_at_start(const tg_case *lowered, const tg_past *past) {
    bool jumps = past->switches;
    for (int s = 0; s < lowered->species_count; s++)
        jumps = jumps || (lowered->species[s].initial && tg_species_is_delayed(lowered, s));
    return jumps ? 0 : 1;
}

tg_status tg_member_describe(const tg_member_layout *layout, const tg_watch *watch,
                             const tg_past *past, double *rows, tg_numbers *records,
                             tg_error *error) {
    /* The lowered case has only a copy of the solver's settings, which a sweep may vary. */
    tg_case lowered = *layout->lowered;
    lowered.solver = layout->model->solver;
    double *noise = calloc((size_t)lowered.species_count, sizeof *noise);
    if (!noise)
        return TG_NO_MEMORY(error);
    for (int s = 0; s < lowered.species_count; s++)
        noise[s] = noise_of((unsigned)lowered.solver.seed.value, s, 0);
    const tg_scope scope = {.parameters = lowered.values, .noise = noise};

    double *constants = rows + layout->constants;
    describe_watch(layout->model, watch, rows);
    describe_delays(layout, rows);
    describe_steps(layout->model, watch->end, rows);
    describe_impulses(layout, rows);
    rows[TG_ROW_ORDER] = order_at_start(&lowered, past);
    tg_program_constants(layout->program, &lowered, constants);

    /* Even without a delay, the kernel needs a piece of the past that has some length. */
    const double delay = rows[TG_ROW_LONGEST_DELAY];
    tg_records_tabulate(&lowered, scope, past, delay > 0 ? delay : 1e-6 * watch->end, records);
    if (!records->failed) {
        double *start = records->items + records->count - tg_record_size(&lowered) + 1;
        tg_signs_of_history(&lowered, start, constants);
        for (int s = 0; s < lowered.species_count; s++)
            start[s] = tg_start_value(&lowered, scope, past, s);
        tg_signs_narrow(&lowered, start, constants);
    }
    free(noise);
    return records->failed ? TG_NO_MEMORY(error) : TG_OK;
}

static void collect_samples(const tg_member_layout *layout, const double *rows, long spacing,
                            tg_watch *watch) {
    const double *sample = rows + layout->samples * spacing;
    for (int left = (int)rows[TG_ROW_SAMPLES * spacing]; left > 0; left--) {
        const double time = sample[TG_SAMPLE_TIME * spacing];
        const int tag = (int)sample[TG_SAMPLE_TAG * spacing];
        const double *values = sample + TG_SAMPLE_VALUES * spacing;
        if (tag == TG_TAG_NORM)
            tg_watch_size(watch, time, values[0]);
        else
            tg_watch_sample(watch, time, tag, values, (size_t)spacing);
        sample = values + watch->channels * spacing;
    }
}

double tg_member_collect(const tg_member_layout *layout, double *rows, long spacing,
                         tg_watch *watch) {
    collect_samples(layout, rows, spacing, watch);
    for (int s = 0; s < watch->channels; s++) {
        watch->low[s] = rows[range_row(s, TG_RANGE_LOW) * spacing];
        watch->high[s] = rows[range_row(s, TG_RANGE_HIGH) * spacing];
        watch->greatest[s] = rows[(layout->constants + TG_AT_GREATEST(s)) * spacing];
    }
    watch->time = rows[TG_ROW_TIME * spacing];

    /* A stalled member is left unfinished. The general solver then runs it, and tells the user why
     * its steps are short and whether it can finish at all. */
    double *status = &rows[TG_ROW_STATUS * spacing];
    const double ticks = rows[TG_ROW_HEAD * spacing];
    if (*status == TG_RUNNING && ticks > TICKS_BEFORE_JUDGING &&
        ticks * watch->end > HOPELESS_STEPS * watch->time)
        *status = TG_STALLED;
    watch->stalled = *status == TG_STALLED;
    watch->overflowed = *status == TG_OVERFLOWED;
    watch->failed = *status == TG_BLEW_UP || watch->overflowed;
    watch->finished = *status == TG_FINISHED || watch->failed;
    return *status == TG_RUNNING ? fmin(watch->time / watch->end, 0.999) : 1;
}
