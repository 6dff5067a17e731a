/* Every sample is put on the curve by Newton's method, at right angles to the chord. An interval is
 * halved until the function is nearly linear on it, and a change of sign is then closed in on by
 * the Illinois variant of false position. That keeps a bracket, so it converges however nearly
 * parallel two curves are, and it tells a zero from a pole by the values beside it. */
#include "theory/points/signs.h"

#include <math.h>

enum { MOST_HALVINGS = 7, MOST_STEPS = 100 };

/* A search that is cut short has still found its zero if the value fell to this share. */
#define VANISHED 1e-9

static tg_curve_sample sample_at(const tg_sign_search *search, double share, bool *on_curve) {
    const tg_chord *chord = search->chord;
    tg_curve_sample sample = {share, tg_chord_at(chord, share), NAN, false};
    const double *start = chord->ends[0].x, *end = chord->ends[1].x,
                 along[] = {end[0] - start[0], end[1] - start[1], end[2] - start[2]};
    if (share == 0 || share == 1 ||
        !tg_traces_settle(chord->traces, chord->trace->hopf, &sample.at, along)) {
        /* The curve may stop at the chord's end. */
        *on_curve &= share <= 0 || share >= 1;
        sample.at = tg_chord_at(chord, fmin(fmax(share, 0), 1));
        if (share > 0 && share < 1)
            return sample;
    }
    search->measure(search->context, &sample);
    return sample;
}

static bool differ(tg_curve_sample a, tg_curve_sample b) {
    return (a.value > 0) != (b.value > 0);
}

/* Whether the function is much larger at a distance to either side, with opposite signs. That is
 * not so at a pole or a jump, nor where it only touches 0. */
static bool passes_through(const tg_sign_search *search, tg_curve_sample zero, double distance) {
    bool on_curve = true;
    const tg_curve_sample before = sample_at(search, zero.share - distance, &on_curve),
                          after = sample_at(search, zero.share + distance, &on_curve);
    return differ(before, after) && 10 * fabs(zero.value) < fabs(before.value) &&
           10 * fabs(zero.value) < fabs(after.value);
}

static void close_in(const tg_sign_search *search, tg_curve_sample far, tg_curve_sample near) {
    const double first = fmax(fabs(far.value), fabs(near.value)),
                 width = fabs(far.share - near.share);
    double weight = far.value;
    bool on_curve = true, settled = false;
    for (int step = 0; step < MOST_STEPS && !settled; step++) {
        const double move = (far.share - near.share) * near.value / (near.value - weight);
        const tg_curve_sample next = sample_at(search, near.share + move, &on_curve);
        if (!isfinite(next.value))
            break;
        if (differ(next, near)) {
            far = near;
            weight = near.value;
        } else
            weight /= 2;
        near = next;
        settled = near.value == 0 || fabs(move) < 1e-13;
    }
    const tg_curve_sample best = fabs(near.value) <= fabs(far.value) ? near : far;
    if ((settled || fabs(best.value) <= VANISHED * first) &&
        passes_through(search, best, TG_CHORD_OVERLAP * width))
        search->found(search->context, best.at);
    else if (!settled && !(on_curve && fabs(near.value) > first))
        search->lost(search->context, near.at);
}

static bool is_nearly_linear(tg_curve_sample low, tg_curve_sample middle, tg_curve_sample high) {
    const double room = differ(low, high) ? fabs(high.value - low.value) / 2
                                          : fmin(fabs(low.value), fabs(high.value));
    return fabs(middle.value - (low.value + high.value) / 2) <= room / 4;
}

static void search_between(const tg_sign_search *search, tg_curve_sample low, tg_curve_sample high,
                           int halvings) {
    bool on_curve = true;
    const tg_curve_sample middle = sample_at(search, (low.share + high.share) / 2, &on_curve),
                          three[] = {low, middle, high};
    const int known = !isnan(low.value) + !isnan(middle.value) + !isnan(high.value);
    if (low.negligible && middle.negligible && high.negligible)
        return;
    const bool last = known == 0 || halvings == MOST_HALVINGS;
    if (last && known < 3 && (!on_curve || !search->partial))
        search->lost(search->context, middle.at);
    for (int k = 0; k < 2; k++) {
        if (!last && !is_nearly_linear(low, middle, high))
            search_between(search, three[k], three[k + 1], halvings + 1);
        else if (isfinite(three[k].value + three[k + 1].value) && differ(three[k], three[k + 1]) &&
                 !(three[k].negligible && three[k + 1].negligible))
            close_in(search, three[k], three[k + 1]);
    }
}

void tg_signs_search(const tg_sign_search *search, double from, double to) {
    bool on_curve = true;
    const tg_curve_sample low = sample_at(search, from, &on_curve),
                          high = sample_at(search, to, &on_curve);
    search_between(search, low, high, 0);
}
