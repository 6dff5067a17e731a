#include "solver/ensemble/watch.h"

#include "model/forcing/seasons.h"
#include "model/rules.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The common period of the impulses grows by at most this factor for any one of them. */
enum { LARGEST_MULTIPLE = 24 };

/* Sets the period to the least after which the seasons and all the periodic impulses that last to
 * the end repeat, leaving out any that would make it too long. The first sample falls on the first
 * such impulse, or else on t = 0, a whole number of periods on, within the time that is watched. */
static void set_strobe(tg_watch *watch, const tg_case *model) {
    bool pulsed = false;
    watch->strobe_every = tg_case_has_seasons(model) ? model->period.value : 0;
    for (int n = 0; n < model->impulse_count; n++) {
        const tg_impulse *impulse = &model->impulses[n];
        if (!impulse->periodic || impulse->until.value < watch->end - impulse->every.value ||
            impulse->first.value > watch->end)
            continue;
        if (!pulsed)
            watch->strobe_first = impulse->first.value;
        pulsed = true;
        if (watch->strobe_every == 0)
            watch->strobe_every = impulse->every.value;
        int times = 1;
        while (times <= LARGEST_MULTIPLE &&
               fabs(remainder(times * watch->strobe_every / impulse->every.value, 1)) > 1e-9)
            times++;
        watch->strobe_every *= times <= LARGEST_MULTIPLE ? times : 1;
    }
    if (watch->strobe_every > 0)
        watch->strobe_first +=
            watch->strobe_every *
            fmax(0, ceil((watch->from - time_round_off(watch->from) - watch->strobe_first) /
                         watch->strobe_every));
}

bool tg_watch_begin(tg_watch *watch, const tg_case *model, double from) {
    const int channels = model->species_count * (model->dimensions ? 3 : 1);
    tg_watch_free(watch);
    const size_t values = (size_t)model->parameter_count + (size_t)model->species_count;
    /* One allocation, which `low` owns, holds all four arrays. */
    double *ranges = calloc(3 * (size_t)channels + values, sizeof *ranges);
    *watch = (tg_watch){.from = from < 0 ? 0.8 * model->end.value : from,
                        .end = model->end.value,
                        .channels = channels,
                        .last_time = NAN};
    watch->low = ranges;
    if (!ranges)
        return false;
    watch->high = ranges + channels;
    watch->greatest = watch->high + channels;
    watch->parameters = memcpy(watch->greatest + channels, model->values, values * sizeof *ranges);
    for (int n = 0; n < model->term_count; n++)
        watch->longest_delay =
            fmax(watch->longest_delay, model->delays[model->terms[n].delay].length.value);
    for (int n = 0; n < channels; n++) {
        watch->low[n] = INFINITY;
        watch->high[n] = -INFINITY;
    }
    set_strobe(watch, model);
    return true;
}

void tg_watch_free(tg_watch *watch) {
    free(watch->samples.items);
    free(watch->low);
    *watch = (tg_watch){0};
}

void tg_watch_sample(tg_watch *watch, double time, int tag, const double *values, size_t stride) {
    TG_APPEND(&watch->samples, time);
    TG_APPEND(&watch->samples, tag);
    for (size_t n = 0; n < (size_t)watch->channels; n++)
        TG_APPEND(&watch->samples, values[n * stride]);
}

void tg_watch_size(tg_watch *watch, double time, double log_size) {
    const double width = (watch->end - watch->from) / TG_BINS, start = watch->last_time;
    /* At the first call `start` is NaN, and no bin gains anything. */
    const int first_bin = time > start ? (int)fmax((start - watch->from) / width, 0) : TG_BINS;
    for (int bin = first_bin; bin < TG_BINS; bin++) {
        const double a = fmax(start, watch->from + bin * width),
                     b = fmin(time, watch->from + (bin + 1) * width);
        if (a >= time)
            break;
        watch->bins[bin] +=
            (b - a) * (watch->last_size +
                       (log_size - watch->last_size) * ((a + b) / 2 - start) / (time - start));
    }
    watch->last_time = time;
    watch->last_size = log_size;
}
