/* A regime is named only on evidence for it; docs/sweeps.md gives the tests. They look at a section
 * of the orbit: the stroboscopic samples, or the state at the maxima of the liveliest channel. */
#include "study/regime.h"

#include <math.h>

#define STILL 1e-5   /* a range that is no motion, as a share of the density */
#define RETURNS 2e-3 /* a distance that is a return, as a share of the range */
#define EXTINCT 1e-9 /* a density that is none, as a share of the largest */
enum { LONGEST_PERIOD = 64, PARTS = 8 };

typedef struct {
    const tg_watch *watch;
    int species;
    const double **points;
    long count;
    double *ranges; /* by channel; 0 if it is still */
    double lyapunov, doubt;
} section;

static void fit_exponent(section *s) {
    const double *bins = s->watch->bins, width = (s->watch->end - s->watch->from) / TG_BINS;
    double moment = 0, squares = 0, scatter = 0;
    for (int n = 0; n < TG_BINS; n++) {
        moment += (n - (TG_BINS - 1) / 2.0) * bins[n];
        squares += pow(n - (TG_BINS - 1) / 2.0, 2);
    }
    s->lyapunov = moment / squares / (width * width);
    const int stride = (TG_BINS - 1) / PARTS;
    for (int n = 0; n < PARTS; n++)
        scatter +=
            pow((bins[(long)(n + 1) * stride] - bins[(long)n * stride]) / (stride * width * width) -
                    s->lyapunov,
                2);
    s->doubt = sqrt(scatter / (PARTS * (PARTS - 1)));
}

/* The channel that moves most, as a share of its size; -1 if none does. In space the first channels
 * span the cells, so a pattern at rest is judged by its variance and its one cell. */
static int find_ranges(section *s, double *liveliest) {
    const tg_watch *watch = s->watch;
    double largest = 1e-3;
    int chosen = -1;
    for (int n = 0; n < s->species; n++)
        largest = fmax(largest, fmax(-watch->low[n], watch->high[n]));
    for (int n = 0; n < watch->channels; n++) {
        const int species = n % s->species, kind = n / s->species;
        const double size = fmax(-watch->low[species], watch->high[species]);
        double range = watch->high[n] - watch->low[n];
        const double share =
            (kind == 1 ? sqrt(fmax(watch->high[n], 0)) - sqrt(fmax(watch->low[n], 0)) : range) /
            size;
        /* A rare species that is coming back is not extinct. */
        const bool moves =
            share > STILL && (size > EXTINCT * largest || (s->lyapunov > 3 * s->doubt && size > 0));
        if (kind == 1) /* a faint pattern that is fading spoils no cycle */
            range = fmax(range, 0.01 * pow(watch->high[species] - watch->low[species], 2));
        s->ranges[n] = moves ? range : 0;
        if (moves && share > *liveliest && (kind > 0 || watch->channels == s->species)) {
            *liveliest = share;
            chosen = n;
        }
    }
    return chosen;
}

static double distance(const section *s, long a, long b) {
    double worst = 0;
    for (int n = 0; n < s->watch->channels; n++)
        worst = s->ranges[n] > 0
                    ? fmax(worst, fabs(s->points[a][2 + n] - s->points[b][2 + n]) / s->ranges[n])
                    : worst;
    return worst;
}

/* Whether the last points return after `period` of them, and after every multiple of that over the
 * last half. So a slow drift is no cycle. */
static bool repeats(const section *s, long period) {
    for (long back = period; back == period || back + period <= s->count / 2; back += period) {
        for (long n = s->count - period; n < s->count; n++) {
            if (distance(s, n, n - back) > RETURNS)
                return false;
        }
    }
    return true;
}

/* How far apart the points of a stretch lie. */
static double spread(const section *s, long from, long to) {
    double worst = 0;
    for (int n = 0; n < s->watch->channels; n++) {
        double low = INFINITY, high = -INFINITY;
        for (long k = from; k < to && s->ranges[n] > 0; k++) {
            low = fmin(low, s->points[k][2 + n]);
            high = fmax(high, s->points[k][2 + n]);
        }
        worst = s->ranges[n] > 0 ? fmax(worst, (high - low) / s->ranges[n]) : worst;
    }
    return worst;
}

/* Whether a small oscillation shrinks geometrically, with nothing left at the end. */
static bool dies_out(const section *s, int channel) {
    const tg_watch *watch = s->watch;
    const size_t size = 2 + (size_t)watch->channels;
    const long step = (s->count - 2) / 2;
    double swings[3];
    for (long k = 0; k < 3 && step > 0; k++) {
        const double *peak = s->points[k * step], *trough = peak;
        while (trough < s->points[k * step + 1] && trough[1] != 2 * channel + 1)
            trough += size;
        swings[k] = peak[2 + channel] - trough[2 + channel];
    }
    if (step <= 0 || !(swings[1] < 0.8 * swings[0]))
        return false;
    return swings[2] < 1e-3 * swings[0] ||
           fabs(swings[2] * swings[0] / (swings[1] * swings[1]) - 1) < 0.03;
}

static const char *name_regime(section *s, double *period) {
    const tg_watch *watch = s->watch;
    const double span = watch->end - watch->from;
    double liveliest = 0;
    const int channel = find_ranges(s, &liveliest);
    if (channel < 0)
        return span > 0 ? "steady" : "undecided";
    const bool strobed = watch->strobe_every > 0;
    for (size_t n = 0; n < watch->samples.count; n += 2 + (size_t)watch->channels) {
        if (watch->samples.items[n + 1] == (strobed ? TG_TAG_STROBE : 2 * channel))
            s->points[s->count++] = watch->samples.items + n;
    }
    for (long k = 1; k <= LONGEST_PERIOD && 3 * k <= s->count; k++) {
        const long cycles = (s->count / 2 + k - 1) / k;
        if (!repeats(s, k))
            continue;
        *period = strobed ? (double)k * watch->strobe_every
                          : (s->points[s->count - 1][0] - s->points[s->count - 1 - cycles * k][0]) /
                                (double)cycles;
        return "periodic";
    }
    const bool contracts = (s->lyapunov + 3 * s->doubt) * span < -2;
    if (!strobed &&
        ((liveliest < 0.1 && dies_out(s, channel)) ||
         (contracts && s->count < 2 && (liveliest < 0.01 || watch->high[channel] < 1e-6))))
        return "steady";
    if (s->lyapunov > 3 * s->doubt && s->lyapunov * span > 4)
        return "chaotic";
    const double early = spread(s, 0, s->count / 2), late = spread(s, s->count / 2, s->count);
    return fabs(s->lyapunov) * span < 1.5 && s->count >= 24 && late > 5 * RETURNS &&
                   fabs(late - early) < 0.05 * late
               ? "quasiperiodic"
               : "undecided";
}

void tg_regime_judge(const tg_watch *watch, int species, bool has_exponent, tg_sweep_point *point) {
    section s = {watch,
                 species,
                 calloc(watch->samples.count / 3 + 1, sizeof(double *)),
                 0,
                 calloc((size_t)watch->channels, sizeof(double)),
                 NAN,
                 NAN};
    if (has_exponent && !watch->failed)
        fit_exponent(&s);
    point->lyapunov = isfinite(s.lyapunov) ? s.lyapunov : NAN;
    point->period = NAN;
    point->regime = watch->failed          ? "failed"
                    : s.points && s.ranges ? name_regime(&s, &point->period)
                                           : "undecided";
    free(s.points);
    free(s.ranges);
}
