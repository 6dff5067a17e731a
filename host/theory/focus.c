/* Near 0, a branch is resolved to a share of its start, or of its range if it starts at 0. That is
 * too coarse if the solution changes on a far smaller scale, as it does with a trickle of
 * immigrants. The sign of that is an end, or a crowd of pieces, very near to 0. The
 * branch is then followed again from beside that place.
 *
 * Much does happen at 0 itself, where a rate vanishes, and looks the same on every scale. So a
 * closer look is kept only if it parts the place from 0. */
#include "theory/focus.h"

#include "base/error.h"

#include <math.h>

/* As shares of the span at 0: what is too near 0 to be resolved well, what cannot be told from 0 at
 * all, and the nearest start that is sure to lie on the branch beside an end there. */
#define BLURRED 1e-4
#define AT_ZERO 1e-9
#define NEAREST_START 1e-7

enum { MOST_LOOKS = 3 };

/* A span does not fall below a share of the range, but pieces are resolved some way further. */
static double span_at_zero(const tg_branch *branch, tg_interval range) {
    const double span = tg_continuation_span(range.high - range.low, branch->start, 0);
    return branch->start == 0 ? span : fmin(span, fmax(100 * fabs(branch->start), 0.01 * span));
}

/* The distance from 0 of the nearest end or narrow piece, if that is blurred; else -1. A
 * species that dies out at 0 itself, with no crowd of pieces, leaves nothing to resolve. */
static double blurred_place(const tg_branch *branch, tg_interval range) {
    const double span = span_at_zero(branch, range), *edges = branch->edges.items;
    double nearest = INFINITY;
    for (const tg_ending *end = branch->ends; end < branch->ends + 2; end++) {
        const double distance = fabs(end->values[0]);
        if (end->kind != TG_GOES_ON && (end->kind != TG_DIES_OUT || distance > AT_ZERO * span))
            nearest = fmin(nearest, distance);
    }
    for (size_t k = 1; k < branch->edges.count; k++)
        nearest = fmin(nearest, fmax(fabs(edges[k - 1]), fabs(edges[k])));
    return nearest < BLURRED * span ? nearest : -1;
}

/* Whether a closer look explains an end otherwise than the first did, with no right to. It has one
 * if it passes a blurred end or finds an extinction, or if that end was already apart from 0.
 * Beside 0 itself rounding can stop a walk, in a way that looks like a fold or a pitchfork. */
static bool contradicts(const tg_branch *closer, const tg_branch *first, tg_interval range) {
    const double span = span_at_zero(first, range);
    for (int side = 0; side < 2; side++) {
        const tg_ending *now = &closer->ends[side], *before = &first->ends[side];
        const double place = fabs(before->values[0]);
        if (now->kind == before->kind)
            continue;
        if (place >= BLURRED * span
                ? before->kind != TG_GOES_ON
                : place < AT_ZERO * span && now->kind != TG_GOES_ON && now->kind != TG_DIES_OUT &&
                      fabs(now->values[0]) < BLURRED * span)
            return true;
    }
    return false;
}

/* Whether a closer look has kept to the solution with which the first one started. */
static bool leads_back(tg_branch *closer, double start, const double *state,
                       tg_solution *solution) {
    bool same = start >= closer->low && start <= closer->high &&
                tg_branch_solve_at(closer, start, solution, NULL) == TG_OK;
    for (int s = 0; same && s < closer->problem->state_size; s++)
        same =
            fabs(solution->state[s] - state[s]) <= 1e-6 * fabs(state[s]) + 1e-12 * closer->peaks[s];
    return same;
}

/* A state that still grows without bound at a closer look will do so at the next, where following
 * it costs most. */
static bool is_unbounded_at(const tg_branch *branch, double place) {
    for (const tg_ending *end = branch->ends; end < branch->ends + 2; end++) {
        if (end->kind == TG_UNBOUNDED && fabs(end->values[0]) <= place)
            return true;
    }
    return false;
}

static int neutral_at(tg_branch *branch, double value, tg_solution *solution) {
    return tg_branch_solve_at(branch, value, solution, NULL) == TG_OK
               ? solution->kind->count_neutral(solution, 0)
               : -1;
}

/* Sets `closer`, which may be `branch` itself, to the branch followed from beside a place. It
 * refuses if a root is too slow there to be told from 0. */
static tg_status look_closer(tg_branch *branch, double place, tg_interval range,
                             tg_solution *solution, tg_branch *closer) {
    const double near = copysign(fmax(2 * place, NEAREST_START * span_at_zero(branch, range)),
                                 branch->start),
                 start = near > branch->low && near < branch->high ? near
                         : -near > branch->low && -near < branch->high
                             ? -near
                             : (branch->low + branch->high) / 2;
    const int before = neutral_at(branch, tg_branch_inner_start(branch), solution),
              neutral = neutral_at(branch, start, solution);
    if (neutral < 0 || neutral > before)
        return TG_INVALID;
    const tg_branch blank = {
        .varied = branch->varied, .problem = branch->problem, .walk = branch->walk};
    tg_branch_free(closer);
    *closer = blank;
    return tg_branch_follow(closer, range.low, range.high, start, solution->state, NULL);
}

/* Sets `closer` to the first look that leaves no blurred place; TG_INVALID if there is none. */
static tg_status resolve(tg_branch *branch, double place, tg_interval range, tg_solution *solution,
                         tg_branch *closer) {
    for (int look = 0; look < MOST_LOOKS; look++) {
        TG_TRY(look_closer(look ? closer : branch, place, range, solution, closer));
        place = blurred_place(closer, range);
        if (place < 0)
            return TG_OK;
        if (is_unbounded_at(closer, place))
            break;
    }
    return TG_INVALID;
}

tg_status tg_focus_follow(tg_branch *branch, double low, double high, double start,
                          const double *state, tg_error *error) {
    TG_TRY(tg_branch_follow(branch, low, high, start, state, error));
    const tg_interval range = {low, high};
    const double place = blurred_place(branch, range);
    /* On a line of states, another start would lead to another branch. */
    if (place < 0 || branch->walk->on_line)
        return TG_OK;
    tg_arena arena = {0};
    tg_solution solution;
    tg_branch closer = {0};
    const tg_status status = tg_solution_create(&solution, branch->problem, &arena)
                                 ? resolve(branch, place, range, &solution, &closer)
                                 : TG_FAILED;
    if (status == TG_OK && !contradicts(&closer, branch, range) &&
        leads_back(&closer, start, state, &solution)) {
        tg_branch_free(branch);
        *branch = closer;
    } else {
        tg_branch_free(&closer);
    }
    tg_arena_free(&arena);
    return status == TG_FAILED ? TG_NO_MEMORY(error) : TG_OK;
}
