/* A walk each way (continuation.h) finds the states and where they end. The range is then bisected
 * until on each piece a solution's numbers match their interpolant at Chebyshev points. */
#include "theory/branch.h"

#include "base/error.h"
#include "theory/delay_kernel.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    STEPS = 128, /* over the range, at which the pieces are checked */
    MESH_PER_PIECE = 8,
    MOST_PIECES = 2000,
    JUMP_HALVINGS = 16
};

/* As shares of the span. A piece as narrow as ROUGH_PIECE may hold a jump. */
#define NARROWEST_PIECE 1e-8
#define ROUGH_PIECE 1e-6

double tg_branch_span(const tg_branch *branch, double value) {
    return tg_continuation_span(branch->high - branch->low, branch->start, value);
}

double tg_branch_inner_start(const tg_branch *branch) {
    return fmin(fmax(branch->start, branch->low), branch->high);
}

static size_t node_size(const tg_branch *branch) {
    return (size_t)branch->problem->state_size + 1;
}

/* Appends nodes from the start toward `end`, which is the low end if `side` is 0. */
static tg_status walk_to(tg_branch *branch, double start, const double *state, double end,
                         double range, int side, tg_solution *solution, tg_error *error) {
    tg_continuation *walk = branch->walk;
    TG_TRY(tg_continuation_walk(walk, &start, &end, state,
                                end != start ? range / fabs(end - start) : 1, 1e-10, error));
    for (size_t k = (size_t)side; k < tg_continuation_node_count(walk) && !(side && end == start);
         k++) {
        const double *node = tg_continuation_node(walk, k);
        double value;
        tg_continuation_values(walk, node[0], &value);
        for (size_t s = 0; s < node_size(branch); s++)
            TG_APPEND(&branch->nodes, s ? node[s] : value);
    }
    tg_ending *ending = &branch->ends[side];
    if (branch->nodes.failed || !tg_ending_examine(walk, &branch->arena, ending))
        return TG_NO_MEMORY(error);
    /* The state may reach the end of the range and have no derivatives there. */
    if (ending->kind == TG_GOES_ON && end != start &&
        tg_varied_set(branch->varied, &end, NULL) == TG_OK &&
        !tg_solution_set(solution, branch->problem, ending->state))
        ending->kind = TG_SINGULAR;
    /* A root sits at zero where a branch ends. That is no crossing, so the end is left out. */
    const double margin =
        ending->kind == TG_GOES_ON
            ? 0
            : fmin(NARROWEST_PIECE * tg_continuation_span(range, start, ending->values[0]),
                   fabs(ending->values[0] - start));
    *(side ? &branch->high : &branch->low) = ending->values[0] + (side ? -margin : margin);
    return TG_OK;
}

/* The interval that holds `value`, among `count` rising numbers that stand `stride` apart. A value
 * beyond them gets the nearest interval. */
static size_t locate(const double *numbers, size_t stride, size_t count, double value) {
    size_t low = 0, high = count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(numbers[middle * stride] <= value ? &low : &high) = middle;
    }
    return low;
}

tg_status tg_branch_solve_at(tg_branch *branch, double value, tg_solution *solution,
                             tg_error *error) {
    const size_t size = node_size(branch), count = branch->nodes.count / size;
    const double *a = branch->nodes.items + size * locate(branch->nodes.items, size, count, value);
    const double *b = count > 1 ? a + size : a;
    for (size_t s = 1; s < size; s++)
        solution->state[s - 1] =
            a[s] + (a == b ? 0 : (b[s] - a[s]) * (value - a[0]) / (b[0] - a[0]));
    TG_TRY(tg_varied_set(branch->varied, &value, error));
    tg_stability_problem *problem = branch->problem;
    problem->kind->correct(problem, solution->state);
    if (tg_solution_set(solution, problem, solution->state))
        return TG_OK;
    return TG_FAIL(error, TG_INVALID, "the reactions have no derivatives at the %s when %s = %.10g",
                   problem->kind->noun, branch->varied->controls[0].name, value);
}

void tg_branch_at(const tg_branch *branch, double value, tg_solution *solution) {
    const size_t piece = locate(branch->edges.items, 1, branch->edges.count, value),
                 size = (size_t)solution->size;
    const double *edge = branch->edges.items + piece;
    tg_pieces_at(&branch->pieces, piece, size,
                 edge[1] > edge[0] ? (value - edge[0]) / (edge[1] - edge[0]) : 0,
                 solution->numbers);
    for (int s = 0; s < solution->model->species_count; s++) /* a polynomial can undershoot 0 */
        solution->diffusion[s] = fmax(solution->diffusion[s], 0);
}

/* What a number's error is measured against where the number itself passes through 0. */
static double least_scale(const tg_solution *solution, size_t n, double rate_scale) {
    const double *number = solution->numbers + n;
    if (number >= solution->jacobian && number < solution->eigenvalue_scale)
        return 0.01 * rate_scale;
    for (int d = 0; d < solution->model->delay_count; d++) {
        if (number >= solution->delay_kernels[d] &&
            number < solution->delay_kernels[d] + TG_DELAY_WEIGHTS)
            return 0;
    }
    return number >= solution->delays ? 1e-3 : 0; /* a window's weights, which add up to 1 */
}

/* Whether the newest piece is accurate between its points, tried as finely as the continuation
 * went. Narrower pieces may err more. Searches do not read the state, so it is only checked for
 * a jump, as between two folds that one step has passed. */
static tg_status check_piece(tg_branch *branch, double low, double high, tg_solution *solution,
                             bool *good, tg_error *error) {
    const size_t size = (size_t)solution->size;
    const size_t piece = branch->pieces.ends.count - 1;
    double *numbers = calloc(3 * size, sizeof *numbers);
    if (!numbers)
        return TG_NO_MEMORY(error);
    double *first = numbers + size, *last = first + size;
    tg_pieces_at(&branch->pieces, piece, size, 0, first);
    tg_pieces_at(&branch->pieces, piece, size, 1, last);
    tg_status status = TG_OK;
    const double tolerance =
        1e-12 * pow(fmax(tg_branch_span(branch, (low + high) / 2) / (high - low), 1), 1.3);
    const int trials = 3 + (int)(STEPS * (high - low) / (branch->high - branch->low));
    for (int k = 0; k < trials && *good && status == TG_OK; k++) {
        const double share = (k + 0.41) / trials;
        status = tg_branch_solve_at(branch, low + share * (high - low), solution, error);
        tg_pieces_at(&branch->pieces, piece, size, share, numbers);
        const double rate_scale = solution->kind->rate_scale(solution);
        for (size_t n = (size_t)branch->problem->state_size; n < size; n++) {
            const double scale = fabs(first[n]) + fabs(last[n]) + fabs(numbers[n]) +
                                 least_scale(solution, n, rate_scale);
            *good = *good && fabs(numbers[n] - solution->numbers[n]) <= tolerance * scale;
        }
        for (int s = 0; s < branch->problem->state_size && !branch->walk->on_line; s++)
            *good = *good &&
                    fabs(numbers[s] - solution->state[s]) <=
                        fmax(tolerance, 1e-6) * (fabs(first[s]) + fabs(last[s]) + branch->peaks[s]);
    }
    free(numbers);
    return status;
}

static tg_status sample_piece(tg_branch *branch, double low, double high, tg_solution *solution,
                              tg_error *error) {
    const size_t size = (size_t)solution->size;
    double *samples = calloc(TG_PIECE_POINTS * size, sizeof *samples);
    tg_status status = samples ? TG_OK : TG_NO_MEMORY(error);
    for (size_t k = 0; k < TG_PIECE_POINTS && status == TG_OK; k++) {
        const double share = tg_piece_points[k];
        status = tg_branch_solve_at(branch, share == 1 ? high : low + share * (high - low),
                                    solution, error);
        tg_solution_store(solution, samples + k * size);
    }
    if (status == TG_OK && !tg_pieces_add(&branch->pieces, samples, size))
        status = TG_NO_MEMORY(error);
    free(samples);
    return status;
}

/* The largest difference between two solutions' first `count` numbers, as a share of their size. */
static double difference(const tg_solution *solution, const double *a, const double *b,
                         size_t count, double rate_scale) {
    double largest = 0;
    for (size_t n = 0; n < count; n++)
        largest = fmax(largest, fabs(a[n] - b[n]) / (fabs(a[n]) + fabs(b[n]) + DBL_MIN +
                                                     least_scale(solution, n, rate_scale)));
    return largest;
}

/* Records the newest piece as a jump if it is one. A change that is only steep fades as the piece
 * is halved toward it. */
static tg_status look_for_jump(tg_branch *branch, tg_interval piece, tg_solution *solution,
                               tg_error *error) {
    const size_t size = (size_t)solution->size, states = (size_t)branch->problem->state_size;
    double *below = calloc(2 * size, sizeof *below);
    if (!below)
        return TG_NO_MEMORY(error);
    double *above = below + size;
    tg_pieces_at(&branch->pieces, branch->pieces.ends.count - 1, size, 0, below);
    tg_pieces_at(&branch->pieces, branch->pieces.ends.count - 1, size, 1, above);
    const double rate_scale = solution->kind->rate_scale(solution),
                 least = 0.3 * difference(solution, below, above, size, rate_scale),
                 least_of_state = 0.3 * difference(solution, below, above, states, 0);
    bool jumps = least > 0;
    tg_interval part = piece;
    for (int k = 0; k < JUMP_HALVINGS && jumps; k++) {
        const double middle = (part.low + part.high) / 2;
        if (tg_branch_solve_at(branch, middle, solution, NULL) != TG_OK)
            break;
        const bool upper = difference(solution, solution->numbers, above, size, rate_scale) >
                           difference(solution, below, solution->numbers, size, rate_scale);
        tg_solution_store(solution, upper ? below : above);
        *(upper ? &part.low : &part.high) = middle;
        jumps = difference(solution, below, above, size, rate_scale) > least;
    }
    if (jumps)
        TG_APPEND(&branch->jumps, piece);
    if (jumps && difference(solution, below, above, states, 0) > fmax(least_of_state, 1e-7)) {
        if (piece.high < branch->start)
            branch->unbroken.low = piece.high;
        else
            branch->unbroken.high = fmin(branch->unbroken.high, piece.low);
    }
    free(below);
    return branch->jumps.failed ? TG_NO_MEMORY(error) : TG_OK;
}

/* Beside an end the pieces are narrow for other reasons. */
static bool may_jump(const tg_branch *branch, double low, double high) {
    const double span = tg_branch_span(branch, low);
    return high - low < ROUGH_PIECE * span &&
           fmin(low - branch->low, branch->high - high) > 1e-4 * span;
}

/* Appends one piece for [low, high] if that is accurate, and else those of its halves. */
static tg_status add_pieces(tg_branch *branch, double low, double high, tg_solution *solution,
                            tg_error *error) {
    TG_TRY(sample_piece(branch, low, high, solution, error));
    /* The searches on a piece resolve only a share of it, so none may be vast beside its values. */
    const double nearest = fmin(fmax(0, low), high);
    bool good =
        high - low <= 100 * tg_branch_span(branch, nearest) || branch->edges.count >= MOST_PIECES;
    if (good && high - low > NARROWEST_PIECE * tg_branch_span(branch, low) &&
        branch->edges.count < MOST_PIECES)
        TG_TRY(check_piece(branch, low, high, solution, &good, error));
    if (good) {
        if (may_jump(branch, low, high))
            TG_TRY(look_for_jump(branch, (tg_interval){low, high}, solution, error));
        TG_APPEND(&branch->edges, high);
        return branch->edges.failed ? TG_NO_MEMORY(error) : TG_OK;
    }
    tg_pieces_drop(&branch->pieces, (size_t)solution->size);
    TG_TRY(add_pieces(branch, low, (low + high) / 2, solution, error));
    return add_pieces(branch, (low + high) / 2, high, solution, error);
}

tg_status tg_branch_follow(tg_branch *branch, double low, double high, double start,
                           const double *state, tg_error *error) {
    tg_solution solution;
    if (!tg_solution_create(&solution, branch->problem, &branch->arena))
        return TG_NO_MEMORY(error);
    branch->start = start;
    for (int side = 0; side < 2; side++)
        TG_TRY(
            walk_to(branch, start, state, side ? high : low, high - low, side, &solution, error));
    branch->unbroken = (tg_interval){-INFINITY, INFINITY};
    TG_APPEND(&branch->edges, branch->low);
    const size_t size = node_size(branch);
    qsort(branch->nodes.items, branch->nodes.count / size, size * sizeof(double),
          tg_by_first_number);
    if (!TG_TAKE(&branch->arena, branch->peaks, size - 1))
        return TG_NO_MEMORY(error);
    tg_nodes_raise_peaks(&branch->nodes, size - 1, branch->peaks);
    return add_pieces(branch, branch->low, branch->high, &solution, error);
}

void tg_branch_free(tg_branch *branch) {
    free(branch->edges.items);
    free(branch->jumps.items);
    tg_pieces_free(&branch->pieces);
    free(branch->nodes.items);
    tg_arena_free(&branch->arena);
    *branch = (tg_branch){0};
}

bool tg_branch_jumps_at(const tg_branch *branch, double value) {
    for (size_t k = 0; k < branch->jumps.count; k++) {
        if (value >= branch->jumps.items[k].low && value <= branch->jumps.items[k].high)
            return true;
    }
    return false;
}

size_t tg_branch_mesh_size(const tg_branch *branch) {
    return (branch->edges.count - 1) * MESH_PER_PIECE + 1;
}

double tg_branch_mesh_value(const tg_branch *branch, size_t point) {
    const double *edge = branch->edges.items + point / MESH_PER_PIECE;
    return point % MESH_PER_PIECE
               ? edge[0] + (edge[1] - edge[0]) * (double)(point % MESH_PER_PIECE) / MESH_PER_PIECE
               : edge[0];
}
