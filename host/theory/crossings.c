#include "theory/crossings.h"

#include "theory/stability.h"

#include <math.h>

/* Of the intervals without an unstable root, so many are counted besides the first and the last. */
enum { MOST_STABLE_CHECKS = 32 };

static const char UNCOUNTED[] = "the unstable roots could not be counted";
static const char DISAGREES[] = "the count of unstable roots does not agree with the crossings";

static const tg_interval NOWHERE = {INFINITY, -INFINITY};

static int by_value(const void *a, const void *b) {
    const tg_root_crossing *x = a, *y = b;
    if (x->value != y->value)
        return x->value < y->value ? -1 : 1;
    return (x->omega > y->omega) - (x->omega < y->omega);
}

/* Whether an interval lies on the low or the high end, to the precision of ends. */
static bool lies_on_end(const tg_branch *branch, tg_interval part, int side) {
    const double end = side ? branch->high : branch->low;
    return (side ? end - part.low : part.high - end) <
           fmax(1e-7 * tg_branch_span(branch, end), 1e-10 * (branch->high - branch->low));
}

/* Rounding can make roots cross right beside an end at which the state ends, the pieces crowd or
 * the search gave up. */
static bool is_lost_in_end(const tg_branch *branch, const tg_axis_roots *shares, double value) {
    for (int side = 0; side < 2; side++) {
        const double *piece = branch->edges.items + (side ? branch->edges.count - 2 : 0);
        bool blurred = branch->ends[side].kind != TG_GOES_ON ||
                       lies_on_end(branch, (tg_interval){piece[0], piece[1]}, side);
        for (int share = 0; share < TG_AXIS_SHARES; share++)
            blurred |= shares[share].doubt && lies_on_end(branch, shares[share].gap, side);
        if (blurred && lies_on_end(branch, (tg_interval){value, value}, side))
            return true;
    }
    return false;
}

/* Turns the zeros into crossings. The winding number says which way a root moves. */
static void collect(const tg_branch *branch, const tg_axis_roots *shares,
                    tg_root_crossings *found) {
    tg_located_zeros zeros = {0};
    for (int share = 0; share < TG_AXIS_SHARES; share++)
        tg_zeros_merge(&zeros, &shares[share].zeros);
    for (size_t k = 0; k < zeros.count; k++) {
        const tg_located_zero *zero = &zeros.items[k];
        const bool real = zero->at[0] <= zero->reach[0];
        /* Real roots reach 0 just beyond where a branch ends, and a cluster may take them in. */
        const bool beyond =
            real && !zero->simple &&
            ((branch->ends[0].kind != TG_GOES_ON && zero->at[1] - zero->reach[1] < branch->low) ||
             (branch->ends[1].kind != TG_GOES_ON && zero->at[1] + zero->reach[1] > branch->high));
        const double value =
            fabs(zero->at[1]) > 1e-12 * tg_branch_span(branch, 0) ? zero->at[1] : 0;
        if (zero->winding != 0 && !beyond && !is_lost_in_end(branch, shares, value))
            TG_APPEND(&found->list,
                      (tg_root_crossing){.value = fmin(fmax(value, branch->low), branch->high),
                                         .omega = real ? 0 : zero->at[0],
                                         .change = (real ? 1 : 2) * zero->winding,
                                         .simple = zero->simple});
    }
    found->list.failed |= zeros.failed;
    free(zeros.items);
    if (found->list.count)
        qsort(found->list.items, found->list.count, sizeof(tg_root_crossing), by_value);
}

/* Sets `known` to what was searched without a gap from one end, and says if that is the high end.
 */
static bool mark_searched(tg_scan *scan, const tg_axis_roots *shares, tg_root_crossings *found) {
    const tg_branch *branch = scan->branch;
    tg_interval gap = NOWHERE;
    for (int share = 0; share < TG_AXIS_SHARES; share++) {
        if (!shares[share].doubt || lies_on_end(branch, shares[share].gap, 0) ||
            lies_on_end(branch, shares[share].gap, 1))
            continue;
        found->doubt = found->doubt ? found->doubt : shares[share].doubt;
        gap = (tg_interval){fmin(gap.low, shares[share].gap.low),
                            fmax(gap.high, shares[share].gap.high)};
    }
    const bool downward =
        gap.high < branch->high && (gap.low <= branch->low || tg_lags_shorten(scan));
    found->known = downward ? (tg_interval){fmax(gap.high, branch->low), branch->high}
                            : (tg_interval){branch->low, fmin(gap.low, branch->high)};
    if (found->doubt && !(found->known.low < found->known.high))
        found->known = NOWHERE;
    return downward;
}

/* An interval between crossings, and the sum of the changes below it. */
typedef struct {
    double low, high;
    int change;
} span;
typedef TG_LIST(span) spans;

/* Those in `known` that are wide enough for their roots to stand clear of the axis. */
static spans list_spans(const tg_root_crossings *found, bool downward) {
    const size_t count = found->list.count;
    const tg_root_crossing *crossings = found->list.items;
    const tg_interval known = found->known;
    spans list = {0};
    int change = 0;
    for (size_t k = 0; k <= count && known.low <= known.high; k++) {
        change += k ? crossings[k - 1].change : 0;
        const span each = {fmax(known.low, k ? crossings[k - 1].value : -INFINITY),
                           fmin(known.high, k < count ? crossings[k].value : INFINITY), change};
        if (each.high - each.low >= 1e-4 * (known.high - known.low) / (double)(count + 1))
            TG_APPEND(&list, each);
    }
    for (size_t k = 0; downward && k < list.count / 2; k++) {
        const span kept = list.items[k];
        list.items[k] = list.items[list.count - 1 - k];
        list.items[list.count - 1 - k] = kept;
    }
    return list;
}

typedef struct {
    tg_scan *scan;
    int neutral;
    bool anchored; /* a first count has set `unstable` */
    tg_root_crossings *found;
} audit;

/* Counts the unstable roots at two places in a span. Of a vast one it takes the part near the
 * start, as farther out a slow root may be lost beside the fast ones. Returns NULL, or else what is
 * amiss. */
static const char *check_span(audit *a, const span *each) {
    const double nearest = fmin(fmax(a->scan->branch->start, each->low), each->high),
                 reach = tg_branch_span(a->scan->branch, nearest),
                 low = fmax(each->low, nearest - reach), high = fmin(each->high, nearest + reach);
    for (int quarter = 1; quarter < 4; quarter += 2) {
        tg_scan_move(a->scan, low + (high - low) * quarter / 4);
        const int count = tg_count_undamped(a->scan->solution, tg_scan_mu(a->scan));
        if (count < a->neutral)
            return UNCOUNTED;
        if (!a->anchored)
            a->found->unstable = count - a->neutral - each->change;
        a->anchored = true;
        if (count - a->neutral != a->found->unstable + each->change)
            return DISAGREES;
    }
    return NULL;
}

/* Checks the first span, the last two, and those said to be stable. Returns how many come before
 * the first that fails, which bisection finds. */
static size_t count_confirmed(audit *a, const spans *list) {
    size_t good = 0, bad = list->count;
    const char *doubt = NULL;
    for (size_t k = 0, stable = 0; k < list->count && !doubt; k++) {
        const int expected = a->found->unstable + list->items[k].change;
        if (k > 0 && k + 2 < list->count && expected >= 0 &&
            (expected > 0 || ++stable > MOST_STABLE_CHECKS))
            continue;
        doubt = check_span(a, &list->items[k]);
        *(doubt ? &bad : &good) = doubt ? k : k + 1;
    }
    while (good < bad) {
        const size_t middle = (good + bad) / 2;
        const bool fails = check_span(a, &list->items[middle]) != NULL;
        *(fails ? &bad : &good) = fails ? middle : middle + 1;
    }
    a->found->doubt = a->found->doubt ? a->found->doubt : doubt;
    return good;
}

/* At a kink the roots jump, and what crosses there is the interpolant that bridges it. Only the net
 * change is real. */
static void merge_jumps(const tg_branch *branch, tg_root_crossings *found) {
    tg_root_crossing *items = found->list.items;
    size_t kept = 0;
    for (size_t k = 0; k < found->list.count; k++) {
        tg_root_crossing own = items[k];
        const bool jumps = tg_branch_jumps_at(branch, own.value);
        while (jumps && k + 1 < found->list.count &&
               items[k + 1].value - own.value < 1e-5 * tg_branch_span(branch, own.value))
            own.change += items[++k].change;
        own.simple &= !jumps;
        if (jumps && own.change != 0 && !found->doubt)
            found->doubt = "at a kink in the reactions, roots jump over the imaginary axis; the "
                           "crossing that is listed there has no true frequency";
        if (own.change != 0)
            items[kept++] = own;
    }
    found->list.count = kept;
}

/* Past a jump the branch may be that of another state. */
static void leave_out_broken(const tg_branch *branch, tg_root_crossings *found) {
    if (isinf(branch->unbroken.low) && isinf(branch->unbroken.high))
        return;
    found->doubt = "the state makes a small jump, at a switch or between two folds that are too "
                   "close for this range";
    found->known = (tg_interval){fmax(found->known.low, branch->unbroken.low),
                                 fmin(found->known.high, branch->unbroken.high)};
}

void tg_root_crossings_join(tg_scan *scan, const tg_axis_roots shares[TG_AXIS_SHARES],
                            tg_root_crossings *found) {
    *found = (tg_root_crossings){0};
    collect(scan->branch, shares, found);
    const bool downward = mark_searched(scan, shares, found);
    spans list = list_spans(found, downward);
    found->list.failed |= list.failed;
    audit a = {scan, tg_scan_neutral(scan), false, found};
    const size_t confirmed = count_confirmed(&a, &list);
    if (confirmed == 0) {
        found->known = NOWHERE;
        found->doubt = found->doubt ? found->doubt : UNCOUNTED;
    } else if (confirmed < list.count && downward) {
        found->known.low = list.items[confirmed - 1].low;
    } else if (confirmed < list.count) {
        found->known.high = list.items[confirmed - 1].high;
    }
    free(list.items);
    leave_out_broken(scan->branch, found);
    merge_jumps(scan->branch, found);
}
