/* Natural-parameter continuation, with a secant predictor, finds the states and where they end
 * (E. L. Allgower and K. Georg, 2003, Introduction to Numerical Continuation Methods, SIAM). The
 * range is then bisected until on each piece a solution's numbers match their interpolant at
 * Chebyshev points. */
#include "theory/branch.h"

#include "base/error.h"
#include "theory/delay_kernel.h"

#include <math.h>
#include <string.h>

enum {
    STEPS = 128, /* of the continuation over the range, at its longest step */
    MESH_PER_PIECE = 8,
    MOST_PIECES = 2000
};

/* As shares of the range. */
#define SHORTEST_STEP 1e-10
#define NARROWEST_PIECE 1e-8

static const char EXTINCTION[] = "a species dies out";
static const char FOLD[] = "the state turns back or grows without bound";

static size_t node_size(const tg_branch *branch) {
    return (size_t)branch->problem->state_size + 1;
}

/* Corrects the prediction in `next`. Returns NULL, or else why the result is not on the branch.
 * `last` is the state a step before, `first` the one at the start, and `guess` is work space. */
static const char *correct(tg_branch *branch, const double *last, double *next, double *guess,
                           const double *first) {
    tg_stability_problem *problem = branch->problem;
    const int n = problem->state_size;
    memcpy(guess, next, (size_t)n * sizeof *next);
    if (!problem->kind->correct(problem, next))
        return FOLD;
    for (int s = 0; s < n; s++) {
        if (first[s] > 0 && next[s] <= 0 && problem->kind->is_density(problem, first, s))
            return EXTINCTION;
        const double scale = fmax(fabs(last[s]), first[s] == 0 ? 1e-3 : 0.01 * fabs(first[s]));
        if (fabs(next[s] - guess[s]) > 0.005 * scale || fabs(next[s] - last[s]) > 0.25 * scale)
            return FOLD;
    }
    return NULL;
}

/* Appends nodes from the first one toward `end`, which is the low end if `side` is 0. The step is
 * halved after a failure, and the branch ends where it has become too short. */
static tg_status continue_to(tg_branch *branch, const double *first, double end, double range,
                             int side, tg_error *error) {
    const size_t size = node_size(branch);
    double *last = calloc(4 * size, sizeof *last);
    if (!last)
        return TG_NO_MEMORY(error);
    double *before = last + size, *next = before + size, *guess = next + size, step = range / STEPS;
    memcpy(last, first, size * sizeof *last);
    memcpy(before, first, size * sizeof *last);
    tg_status status = TG_OK;
    while (last[0] != end && status == TG_OK && !branch->ends[side]) {
        next[0] = side ? fmin(last[0] + step, end) : fmax(last[0] - step, end);
        for (size_t s = 1; s < size; s++)
            next[s] = last[s] +
                      (last[0] == before[0]
                           ? 0
                           : (last[s] - before[s]) * (next[0] - last[0]) / (last[0] - before[0]));
        status = tg_varied_set(branch->varied, &next[0], error);
        const char *fault =
            status == TG_OK ? correct(branch, last + 1, next + 1, guess, first + 1) : NULL;
        step = fault ? step / 2 : fmin(1.5 * step, range / STEPS);
        if (step < SHORTEST_STEP * fmax(range, 1e-3 * fabs(last[0])))
            branch->ends[side] = fault;
        if (fault)
            continue;
        memcpy(before, last, size * sizeof *last);
        memcpy(last, next, size * sizeof *last);
        for (size_t s = 0; s < size; s++)
            TG_APPEND(&branch->nodes, last[s]);
    }
    /* A root sits at zero where a branch ends. That is no crossing, so the end is left out. */
    *(side ? &branch->high : &branch->low) =
        last[0] + (branch->ends[side]
                       ? (side ? -1 : 1) * fmin(NARROWEST_PIECE * range, fabs(last[0] - first[0]))
                       : 0);
    free(last);
    return status;
}

static int by_first_number(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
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
                edge[1] > edge[0] ? (value - edge[0]) / (edge[1] - edge[0]) : 0, solution->numbers);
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
 * went. Narrower pieces may err more. The state is not checked, as searches do not read it. */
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
    const double tolerance = 1e-12 * pow((branch->high - branch->low) / (high - low), 1.3);
    const int trials = 3 + (int)(STEPS * (high - low) / (branch->high - branch->low));
    for (int k = 0; k < trials && *good && status == TG_OK; k++) {
        const double share = (k + 0.41) / trials;
        status = tg_branch_solve_at(branch, low + share * (high - low), solution, error);
        tg_pieces_at(&branch->pieces, piece, size, share, numbers);
        const double rate_scale = solution->kind->rate_scale(solution);
        for (size_t n = (size_t)branch->problem->state_size; n < size; n++) {
            const double scale = fabs(first[n]) + fabs(last[n]) +
                                 fabs(numbers[n]) + least_scale(solution, n, rate_scale);
            *good =
                *good && fabs(numbers[n] - solution->numbers[n]) <=
                             tolerance * scale;
        }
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
        status = tg_branch_solve_at(branch, share == 1 ? high : low + share * (high - low), solution, error);
        tg_solution_store(solution, samples + k * size);
    }
    if (status == TG_OK && !tg_pieces_add(&branch->pieces, samples, size))
        status = TG_NO_MEMORY(error);
    free(samples);
    return status;
}

/* Appends one piece for [low, high] if that is accurate, and else those of its halves. */
static tg_status add_pieces(tg_branch *branch, double low, double high, tg_solution *solution,
                            tg_error *error) {
    TG_TRY(sample_piece(branch, low, high, solution, error));
    bool good = true;
    if (high - low > NARROWEST_PIECE * (branch->high - branch->low) &&
        branch->edges.count < MOST_PIECES)
        TG_TRY(check_piece(branch, low, high, solution, &good, error));
    if (good) {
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
    const size_t size = node_size(branch);
    tg_arena arena = {0};
    double *first = tg_arena_take(&arena, size, sizeof *first);
    tg_status status = first && tg_solution_create(&solution, branch->problem, &arena)
                           ? TG_OK
                           : TG_NO_MEMORY(error);
    for (size_t s = 0; s < size && status == TG_OK; s++)
        TG_APPEND(&branch->nodes, first[s] = s ? state[s - 1] : start);
    for (int side = 0; side < 2 && status == TG_OK; side++)
        status = continue_to(branch, first, side ? high : low, high - low, side, error);
    TG_APPEND(&branch->edges, branch->low);
    if (status == TG_OK && branch->nodes.failed)
        status = TG_NO_MEMORY(error);
    if (status == TG_OK) {
        qsort(branch->nodes.items, branch->nodes.count / size, size * sizeof(double),
              by_first_number);
        status = add_pieces(branch, branch->low, branch->high, &solution, error);
    }
    tg_arena_free(&arena);
    return status;
}

void tg_branch_free(tg_branch *branch) {
    free(branch->edges.items);
    tg_pieces_free(&branch->pieces);
    free(branch->nodes.items);
    *branch = (tg_branch){0};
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
