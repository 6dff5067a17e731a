/* A regime is named only on evidence for it; docs/sweeps.md gives the tests. */
#include "study/regime.h"

#include "expr/range.h"
#include "study/outlook.h"
#include "study/section.h"

#include <math.h>

#define STILL 1e-5 /* a range that is no motion, as a share of the density */
#define TRENDS 0.3 /* a change one way, as a share of the range, that no attractor would show */
enum { PARTS = 8, LAST = TG_MARKS - 1 };

/* A channel's extremes in each part of the window, between two marks. */
typedef struct {
    tg_range part[TG_MARKS];
} envelope;

typedef struct {
    const tg_watch *watch;
    int species;
    double span, lyapunov, doubt;
    tg_outlook outlook;
    tg_section section;
    envelope *envelopes; /* by channel */
    double *ranges;      /* by channel; 0 if it is still */
    double *growing;     /* by species: the sign of one that is, or 0 */
    int liveliest;       /* the channel that moves most, as a share of its size; -1 if none does */
    double share;        /* that share */
    bool stirs;          /* something that counts as still is on the rise */
    bool unsure;         /* something that has underflowed may be */
} evidence;

static void fit_exponent(evidence *e) {
    const double *bins = e->watch->bins, width = e->span / TG_BINS;
    double moment = 0, squares = 0, scatter = 0;
    for (int n = 0; n < TG_BINS; n++) {
        moment += (n - (TG_BINS - 1) / 2.0) * bins[n];
        squares += pow(n - (TG_BINS - 1) / 2.0, 2);
    }
    e->lyapunov = moment / squares / width / width;
    const int stride = (TG_BINS - 1) / PARTS;
    for (int n = 0; n < PARTS; n++)
        scatter += pow((bins[(long)(n + 1) * stride] - bins[(long)n * stride]) / (stride * width) -
                           e->lyapunov * width,
                       2);
    e->doubt = sqrt(scatter / (PARTS * (PARTS - 1))) / width;
}

/* Whether a disturbance surely grows, or with a negative sign shrinks, by so many e-folds. */
static bool changes_by(const evidence *e, double sign, double folds) {
    return sign * e->lyapunov > 3 * e->doubt && sign * e->lyapunov * e->span > folds;
}

/* The same of the member's own species: one that was never there could invade, but will not. */
static bool is_unstable(const evidence *e, double folds) {
    bool all = true;
    for (int s = 0; s < e->species; s++)
        all = all && e->watch->record[s] > 0;
    return all && changes_by(e, 1, folds);
}

static void find_envelopes(evidence *e) {
    const tg_watch *watch = e->watch;
    for (int n = 0; n < watch->channels * TG_MARKS; n++)
        e->envelopes[n / TG_MARKS].part[n % TG_MARKS] = (tg_range){INFINITY, -INFINITY};
    for (size_t at = 0; at < watch->samples.count; at += 2 + (size_t)watch->channels) {
        const double *sample = watch->samples.items + at;
        if (sample[1] == TG_TAG_MARK && watch->strobe_every > 0 &&
            watch->strobe_every * TG_MARKS <= e->span)
            continue; /* it falls anywhere between two impulses */
        const double place = (sample[0] - watch->from) / e->span * TG_MARKS;
        for (int k = 0; k < TG_MARKS; k++) {
            for (int n = 0; n < watch->channels && fabs(place - k - 0.5) < 0.5 + 1e-6; n++) {
                tg_range *part = &e->envelopes[n].part[k];
                *part = (tg_range){fmin(part->low, sample[2 + n]), fmax(part->high, sample[2 + n])};
            }
        }
    }
}

typedef enum { LOW, HIGH, WIDTH, SIZE } aspect;

static double look(const evidence *e, int channel, int part, aspect what) {
    const tg_range r = e->envelopes[channel].part[part];
    return what == LOW     ? r.low
           : what == HIGH  ? r.high
           : what == WIDTH ? r.high - r.low
                           : fmax(-r.low, r.high);
}

/* 1 if it rises from each part to the next, -1 if it falls, and else 0. */
static int trend(const evidence *e, int channel, aspect what) {
    int sum = 0;
    for (int k = 1; k < TG_MARKS; k++) {
        const double change = look(e, channel, k, what) - look(e, channel, k - 1, what);
        sum += (change > 0) - (change < 0);
    }
    return sum / LAST;
}

/* The last part's over the first's. */
static double ratio(const evidence *e, int channel, aspect what) {
    return look(e, channel, LAST, what) / look(e, channel, 0, what);
}

/* The largest one-way change in an extreme of a moving channel, as a share of its range. */
static double drift(const evidence *e, const double *except) {
    double most = 0;
    for (int n = 0; n < e->watch->channels; n++) {
        for (aspect what = LOW; what <= HIGH && e->ranges[n] > 0; what++) {
            if (trend(e, n, what) && !(except && except[n % e->species]))
                most =
                    fmax(most, fabs(look(e, n, LAST, what) - look(e, n, 0, what)) / e->ranges[n]);
        }
    }
    return most;
}

static double size_of(const evidence *e, int s) {
    return fmax(-e->watch->low[s], e->watch->high[s]);
}

static bool has_underflowed(const evidence *e, int s) {
    const tg_case *model = e->outlook.model;
    return size_of(e, s) < (model->solver.single && model->dimensions ? 1e-30 : 1e-290);
}

/* A species that has become too small for a number to hold may be due to come back. Its disturbance
 * may have underflowed with it, so the equations are asked first. */
static void judge_underflow(evidence *e, int s) {
    const bool unstable = changes_by(e, 1, 0.05);
    const tg_range rate = tg_outlook_invasion(&e->outlook, s);
    if (rate.low > 0) {
        e->stirs = true;
        e->lyapunov = unstable ? e->lyapunov : NAN;
    } else if (rate.high > 0) {
        e->unsure |= unstable || (isnan(e->lyapunov) && e->liveliest < 0);
    }
}

/* Whether a species is no more than round-off, or is a remnant that keeps falling. */
static bool is_gone(evidence *e, int s) {
    const double size = size_of(e, s), record = e->watch->record[s];
    if (has_underflowed(e, s))
        return true;
    const double last = look(e, s, LAST, SIZE);
    const bool falls = last == 0 || (trend(e, s, SIZE) < 0 && ratio(e, s, SIZE) < 0.9 &&
                                     last < 0.99 * look(e, s, LAST - 1, SIZE));
    return (size < STILL * record && falls) || size <= tg_outlook_noise(&e->outlook, s);
}

/* In space the first channels span the cells, so a pattern at rest is judged by its variance and
 * its one cell. */
static void find_ranges(evidence *e) {
    const tg_watch *watch = e->watch;
    for (int s = 0; s < e->species; s++) {
        for (int n = is_gone(e, s) ? watch->channels : s; n < watch->channels; n += e->species) {
            const int kind = n / e->species;
            double range = watch->high[n] - watch->low[n];
            const double share =
                (kind == 1 ? sqrt(fmax(watch->high[n], 0)) - sqrt(fmax(watch->low[n], 0)) : range) /
                size_of(e, s);
            if (share <= STILL) {
                e->stirs |= share > 1e3 * tg_case_epsilon(e->outlook.model) &&
                            trend(e, n, WIDTH) > 0 && ratio(e, n, WIDTH) > 1.1;
                continue;
            }
            if (kind == 1) /* a faint pattern that is fading spoils no cycle */
                range = fmax(range, 0.01 * pow(watch->high[s] - watch->low[s], 2));
            e->ranges[n] = range;
            if (share > e->share && (kind > 0 || watch->channels == e->species)) {
                e->share = share;
                e->liveliest = n;
            }
        }
    }
}

/* Samples alone cannot tell growth without bound from the start of an invasion. */
static bool grows_for_ever(evidence *e) {
    bool some = false, keeps_up = true, speeds_up = true;
    for (int s = 0; s < e->species; s++) {
        /* In space, by the mean or else by the one cell. */
        const int n = trend(e, s, SIZE) > 0 ? s : e->watch->channels - e->species + s;
        if (trend(e, n, SIZE) <= 0 || ratio(e, n, SIZE) < 1.01 ||
            size_of(e, s) < 0.99 * e->watch->record[s])
            continue;
        const double gain = (look(e, n, LAST, SIZE) - look(e, n, LAST - 1, SIZE)) /
                            (look(e, n, 1, SIZE) - look(e, n, 0, SIZE));
        e->growing[s] = e->watch->high[s] >= -e->watch->low[s] ? 1 : -1;
        some = true;
        keeps_up = keeps_up && gain > 0.7;
        speeds_up = speeds_up && gain > 1 && ratio(e, n, SIZE) > 1.5;
    }
    if (!some || drift(e, e->growing) > TRENDS)
        return false;
    const bool neutral = fabs(e->lyapunov) * e->span < 1e-3 && e->watch->strobe_every > 0;
    const bool unstable = changes_by(e, 1, 0.01) || (speeds_up && !(e->lyapunov * e->span < 0.4));
    return ((unstable || (neutral && keeps_up)) && tg_outlook_is_linear(&e->outlook, e->growing)) ||
           (keeps_up && tg_outlook_is_driven(&e->outlook, e->growing));
}

static bool depends_on_time(const tg_case *model) {
    for (int s = 0; s < model->species_count; s++) {
        if (model->species[s].reaction->uses & TG_USES(TG_TIME))
            return true;
    }
    return false;
}

/* Whether a small motion shrinks geometrically, or under a negative exponent and no forcing. */
static bool dies_out(const evidence *e) {
    const int n = e->liveliest;
    if (e->watch->strobe_every > 0 || e->stirs ||
        e->share > (trend(e, n, LOW) == trend(e, n, HIGH) ? 0.01 : 0.1))
        return false;
    const double shrinks = ratio(e, n, WIDTH),
                 evenness = look(e, n, 0, WIDTH) / look(e, n, 1, WIDTH) * look(e, n, LAST, WIDTH) /
                            look(e, n, LAST - 1, WIDTH);
    return shrinks < 1e-3 || (trend(e, n, WIDTH) < 0 && shrinks < 0.7 &&
                              (fabs(evenness - 1) < 0.03 ||
                               (changes_by(e, -1, 1) && !depends_on_time(e->outlook.model))));
}

static const char *name_motion(const evidence *e, double *period) {
    const tg_section *s = &e->section;
    const long points = tg_section_period(s);
    if (points && !e->stirs && (e->unsure || is_unstable(e, 2)))
        return "undecided";
    if (points && !e->stirs) {
        const long cycles = (s->count / 2 + points - 1) / points;
        *period = e->watch->strobe_every > 0
                      ? (double)points * e->watch->strobe_every
                      : (s->times[s->count - 1] - s->times[s->count - 1 - cycles * points]) /
                            (double)cycles;
        return "periodic";
    }
    if (dies_out(e))
        return "steady";
    const double drifts = s->count >= 8 ? drift(e, NULL) : 0;
    if (e->stirs || drifts > TRENDS)
        return "transient";
    if (s->count >= 8 && changes_by(e, 1, 4))
        return tg_section_lingers(s) ? "undecided" : "chaotic";
    const bool neutral = fabs(e->lyapunov) * e->span < 1.5 && !changes_by(e, -1, 0.1);
    if ((neutral || (changes_by(e, -1, 4) && depends_on_time(e->outlook.model))) &&
        tg_section_recurs(s, neutral && e->lyapunov * e->span < -0.3))
        return "quasiperiodic";
    const bool settles = s->count < 3 ? drift(e, NULL) > 0 : tg_section_drifts(s);
    return settles && !(s->count >= 3 && changes_by(e, 1, 1)) ? "transient" : "undecided";
}

/* NULL if memory runs out. */
static const char *name_regime(evidence *e, double *period) {
    find_envelopes(e);
    find_ranges(e);
    for (int s = 0; s < e->species; s++) {
        if (e->watch->record[s] > 0 && has_underflowed(e, s))
            judge_underflow(e, s);
    }
    if (grows_for_ever(e))
        return "growing";
    if (e->span < e->watch->memory) /* the past may still hold anything */
        return drift(e, NULL) > 0 ? "transient" : "undecided";
    if (e->liveliest < 0)
        return e->stirs ? "transient" : e->unsure || is_unstable(e, 0.05) ? "undecided" : "steady";
    return tg_section_take(&e->section, e->watch, e->ranges, e->liveliest) ? name_motion(e, period)
                                                                           : NULL;
}

bool tg_regime_judge(const tg_case *model, const tg_watch *watch, bool has_exponent,
                     tg_sweep_point *point) {
    point->period = point->lyapunov = NAN;
    if (watch->failed || watch->samples.count == 0) {
        point->regime = watch->outgrew ? "growing" : watch->failed ? "failed" : "undecided";
        return true;
    }
    evidence e = {.watch = watch,
                  .species = model->species_count,
                  .span = watch->end - watch->from,
                  .lyapunov = NAN,
                  .doubt = NAN,
                  .liveliest = -1};
    if (has_exponent)
        fit_exponent(&e);
    e.lyapunov = isfinite(e.lyapunov) ? e.lyapunov : NAN;
    const bool made = tg_outlook_create(&e.outlook, model, watch);
    e.envelopes = tg_arena_take(&e.outlook.arena, (size_t)watch->channels, sizeof *e.envelopes);
    e.ranges = tg_arena_take(&e.outlook.arena, (size_t)watch->channels, sizeof *e.ranges);
    e.growing = tg_arena_take(&e.outlook.arena, (size_t)e.species, sizeof *e.growing);
    point->regime =
        made && e.envelopes && e.ranges && e.growing ? name_regime(&e, &point->period) : NULL;
    point->lyapunov = e.lyapunov;
    free(e.section.features);
    tg_arena_free(&e.outlook.arena);
    return point->regime != NULL;
}
