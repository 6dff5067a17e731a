#include "theory/roots/linear.h"

#include "theory/delay_kernel.h"

#include <lapacke.h>
#include <math.h>

tg_linear *tg_linear_create(const tg_solution *solution, tg_arena *arena) {
    const tg_case *model = solution->model;
    const size_t n = (size_t)model->species_count;
    tg_linear *linear = tg_arena_take(arena, 1, sizeof *linear);
    if (!linear)
        return NULL;
    *linear = (tg_linear){
        .model = model,
        .n = model->species_count,
        .terms = model->term_count,
        .state = solution->state,
        .diffusion = solution->diffusion,
        .eigenvalue_scale = solution->eigenvalue_scale,
        .now = solution->jacobian,
        .past = solution->jacobian + n * n,
        .delay_kernels = solution->delay_kernels,
        .matrix = tg_arena_take(arena, 2 * n * n, sizeof(double complex)),
        .transforms = tg_arena_take(arena, 2 * (size_t)model->delay_count, sizeof(double complex)),
        .vectors = tg_arena_take(arena, 2 * n, sizeof(double complex)),
        .gains = tg_arena_take(arena, (size_t)model->delay_count, sizeof(double)),
        .work = tg_arena_take(arena, n * (2 * n + 8), sizeof(double)),
        .pivots = tg_arena_take(arena, n, sizeof(int))};
    if (!linear->matrix || !linear->transforms || !linear->vectors || !linear->gains ||
        !linear->work || !linear->pivots ||
        !tg_diagonal_blocks_create(&linear->blocks, model, solution->jacobian, arena))
        return NULL;
    linear->slope = linear->matrix + n * n;
    return linear;
}

const tg_diagonal_blocks *tg_linear_blocks(tg_linear *linear) {
    if (tg_diagonal_blocks_update(&linear->blocks)) {
        linear->rate_scale = 0;
        linear->balanced = false;
    }
    return &linear->blocks;
}

void tg_linear_transform(tg_linear *linear, double complex lambda) {
    const tg_case *model = linear->model;
    double complex *slopes = linear->transforms + model->delay_count;
    for (int d = 0; d < model->delay_count; d++)
        linear->transforms[d] = tg_delay_kernel_transform(
            &model->delays[d], linear->delay_kernels[d], lambda, &slopes[d]);
}

void tg_linear_matrix(tg_linear *linear, double mu, double complex lambda, bool with_slope) {
    const tg_case *model = linear->model;
    const int n = linear->n;
    const double complex *slopes = linear->transforms + model->delay_count;
    tg_linear_transform(linear, lambda);
    for (int s = 0; s < n; s++) {
        for (int k = 0; k < n; k++) {
            linear->matrix[k * n + s] =
                (k == s ? lambda + mu * linear->diffusion[s] : 0) - linear->now[s * n + k];
            linear->slope[k * n + s] = k == s;
        }
        for (int k = 0; k < linear->terms; k++) {
            const tg_term term = model->terms[k];
            const double weight = linear->past[s * linear->terms + k];
            if (weight == 0)
                continue;
            linear->matrix[term.species * n + s] -= weight * linear->transforms[term.delay];
            if (with_slope)
                linear->slope[term.species * n + s] -= weight * slopes[term.delay];
        }
    }
}

/* By Jacobi's formula it is the trace of Delta^-1 Delta'. */
double complex tg_log_derivative(tg_linear *linear, double mu, double complex lambda) {
    const int n = linear->n;
    tg_linear_matrix(linear, mu, lambda, true);
    if (LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, linear->matrix, n, linear->pivots) != 0)
        return INFINITY;
    LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, n, linear->matrix, n, linear->pivots,
                        linear->slope, n);
    double complex trace = 0;
    for (int i = 0; i < n; i++)
        trace += linear->slope[i * n + i];
    return trace;
}

double tg_linear_longest_lag(const tg_linear *linear, bool with_gamma) {
    const tg_case *model = linear->model;
    double longest = 0;
    for (int k = 0; k < linear->terms; k++) {
        const int d = model->terms[k].delay;
        const double lag = linear->delay_kernels[d][TG_DELAY_LENGTH];
        if (!with_gamma && model->delays[d].kind == TG_GAMMA)
            continue;
        for (int s = 0; s < linear->n && lag > longest; s++)
            longest = linear->past[s * linear->terms + k] != 0 ? lag : longest;
    }
    return longest;
}
