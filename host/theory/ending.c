/* At the distance d from its end, a state changes like d to the power 1/2 if it turns back, to a
 * power of 0 or less if it grows without bound, and to the power 1 if it just stops. The walk's own
 * nodes crowd toward the end, and give that power. */
#include "theory/ending.h"

#include "theory/stability.h"

#include <math.h>
#include <string.h>

/* The last node that lies at least so far before the end, or else the first. */
static const double *node_before(const tg_continuation *walk, double distance) {
    size_t node = tg_continuation_node_count(walk) - 1;
    while (node > 0 &&
           tg_continuation_last(walk)[0] - tg_continuation_node(walk, node)[0] < distance)
        node--;
    return tg_continuation_node(walk, node);
}

/* The largest difference of an entry from the last state, as a share of the most that it was. */
static double difference(const tg_continuation *walk, const double *peak, const double *state) {
    double largest = 0;
    for (int s = 0; s < walk->problem->state_size; s++) {
        if (peak[s] > 0)
            largest = fmax(largest, fabs(state[s] - tg_continuation_last(walk)[s + 1]) / peak[s]);
    }
    return largest;
}

/* Sets `joined` to the state without the species that have fallen, of late, below a share of what
 * they were. False if zero would hold none of them. */
static bool drop_falling(tg_continuation *walk, const double *peak, double share, double *joined) {
    tg_stability_problem *problem = walk->problem;
    const double *last = tg_continuation_last(walk) + 1,
                 *before = node_before(walk, 1e-5 * walk->scale) + 1;
    const int n = problem->state_size;
    for (int s = 0; s < n; s++)
        walk->gone[s] = fabs(last[s]) <= fmax(share * fabs(before[s]), 1e-9 * peak[s]);
    tg_continuation_correct(walk, last[-1], memcpy(joined, last, (size_t)n * sizeof *joined));
    problem->kind->keep_absent(problem, last, walk->gone);
    bool any = false;
    for (int s = 0; s < n; s++) {
        any |= walk->gone[s] && last[s] > 0;
        joined[s] = walk->gone[s] ? 0 : last[s];
    }
    /* The limit need not be a state at these parameters, nor lead to one beside it. */
    double *exact = memcpy(walk->work, joined, (size_t)n * sizeof *joined);
    bool near = any && problem->kind->correct(problem, exact);
    for (int s = 0; s < n; s++)
        near &=
            fabs(exact[s] - joined[s]) <= 0.5 * fabs(joined[s]) + 10 * fabs(before[s] - last[s]);
    if (near)
        memcpy(joined, exact, (size_t)n * sizeof *joined);
    return any;
}

/* Whether a state gains or loses an unstable root at the end. */
static bool changes_stability(tg_continuation *walk, const double *state) {
    tg_stability_problem *problem = walk->problem;
    tg_arena arena = {0};
    tg_solution solution;
    int counts[] = {-1, -1};
    for (int side = 0; side < 2 && (side || tg_solution_create(&solution, problem, &arena));
         side++) {
        memcpy(solution.state, state, (size_t)problem->state_size * sizeof *state);
        if (tg_continuation_correct(
                walk, tg_continuation_last(walk)[0] + (side ? 1e-6 : -1e-6) * walk->scale,
                solution.state) &&
            tg_solution_set(&solution, problem, solution.state))
            counts[side] = tg_count_unstable(&solution, 0);
    }
    tg_arena_free(&arena);
    return counts[0] >= 0 && counts[1] >= 0 && counts[0] != counts[1];
}

/* Under a steep law, such as 1/(1 + u^10), a density is still far from 0 at the last node. That it
 * dies out then shows in the state without it, which can be invaded on one side only. */
static bool dies_out(tg_continuation *walk, const double *peak, double *joined) {
    return drop_falling(walk, peak, 0.05, joined) ||
           (drop_falling(walk, peak, 0.95, joined) && changes_stability(walk, joined));
}

/* Sets `joined` to a state that goes on past the end; false if none lies beside it. It is
 * extrapolated back from two places beyond, since at the end itself Newton's method cannot tell it
 * from the one that ends. That method may also fail from one distance and not from another. */
static bool merges(tg_continuation *walk, const double *peak, double *joined) {
    static const double DISTANCES[] = {1e-6, 1e-5, 1e-7};
    const size_t n = (size_t)walk->problem->state_size;
    const double *last = tg_continuation_last(walk);
    const double near =
        fmin(0.02, 4 * difference(walk, peak, node_before(walk, 1e-7 * walk->scale) + 1) + 1e-4);
    for (size_t k = 0; k < TG_COUNT(DISTANCES); k++) {
        const double distance = DISTANCES[k] * walk->scale;
        memcpy(joined, last + 1, n * sizeof *joined);
        if (!tg_continuation_correct(walk, last[0] + distance, joined) ||
            !(difference(walk, peak, joined) < near))
            continue;
        double *further = memcpy(walk->work, joined, n * sizeof *joined);
        const bool found = tg_continuation_correct(walk, last[0] + 2 * distance, further);
        for (size_t s = 0; s < n && found; s++)
            joined[s] = 2 * joined[s] - further[s];
        return true;
    }
    return false;
}

static tg_ending_kind classify(tg_continuation *walk, const double *peak, double *joined) {
    if (walk->undercut)
        return TG_UNDERCUTS;
    for (int s = 0; s < walk->problem->state_size; s++) {
        if (fabs(tg_continuation_last(walk)[s + 1]) > 1e250)
            return TG_UNBOUNDED; /* and so fast that it leaves the range of numbers */
    }
    if (dies_out(walk, peak, joined))
        return TG_DIES_OUT;
    const double end = tg_continuation_last(walk)[0], *near = node_before(walk, 1e-7 * walk->scale),
                 *far = node_before(walk, 100 * (end - near[0]));
    const double power = log(difference(walk, peak, far + 1) / difference(walk, peak, near + 1)) /
                         log((end - far[0]) / (end - near[0]));
    if (!(power < 0.8))
        return 1 - end < 1e-6 * walk->scale ? TG_SINGULAR : TG_BREAKS;
    if (power < 0.22)
        return TG_UNBOUNDED;
    return merges(walk, peak, joined) ? TG_MERGES : TG_FOLDS;
}

bool tg_ending_examine(tg_continuation *walk, tg_arena *arena, tg_ending *ending) {
    const size_t n = (size_t)walk->problem->state_size;
    const double *last = tg_continuation_last(walk);
    double *space = tg_arena_take(arena, 3 * n, sizeof *space);
    if (!space)
        return false;
    double *joined = space + n, *peak = joined + n;
    tg_nodes_raise_peaks(&walk->nodes, n, peak);
    *ending = (tg_ending){.kind = last[0] < 1 ? classify(walk, peak, joined) : TG_GOES_ON,
                          .state = memcpy(space, last + 1, n * sizeof *space)};
    ending->joined = ending->kind == TG_DIES_OUT || ending->kind == TG_MERGES ? joined : NULL;
    tg_continuation_values(walk, last[0], ending->values);
    tg_continuation_values(walk, fmin(last[0] + 1e-4 * fmin(walk->range, walk->scale), 1),
                           ending->beyond);
    return true;
}
