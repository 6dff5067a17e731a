#include "theory/solution.h"

#include "theory/delay_kernel.h"

#include <math.h>
#include <string.h>

tg_status tg_stability_problem_create(tg_stability_problem *problem, const tg_solution_kind *kind,
                                      const tg_case *model, tg_error *error) {
    *problem = (tg_stability_problem){.kind = kind, .model = model};
    return kind->create_problem(problem, error);
}

void tg_stability_problem_free(tg_stability_problem *problem) {
    if (problem->kind)
        problem->kind->free_problem(problem);
    *problem = (tg_stability_problem){0};
}

bool tg_solution_create(tg_solution *solution, const tg_stability_problem *problem,
                        tg_arena *arena) {
    const tg_case *model = problem->model;
    const int size = problem->state_size + model->species_count + problem->jacobian_size + 3 +
                     tg_delay_kernel_offset(model, model->delay_count);
    *solution = (tg_solution){
        .kind = problem->kind,
        .model = model,
        .size = size,
        .numbers = tg_arena_take(arena, (size_t)size, sizeof(double)),
        .delay_kernels = tg_arena_take(arena, (size_t)model->delay_count, sizeof(double *))};
    if (!solution->numbers || !solution->delay_kernels)
        return false;
    solution->state = solution->numbers;
    solution->diffusion = solution->state + problem->state_size;
    solution->jacobian = solution->diffusion + model->species_count;
    solution->eigenvalue_scale = solution->jacobian + problem->jacobian_size;
    solution->delays = solution->eigenvalue_scale + 3;
    for (int d = 0; d < model->delay_count; d++)
        solution->delay_kernels[d] = solution->delays + tg_delay_kernel_offset(model, d);
    return problem->kind->create_solution(solution, arena);
}

bool tg_solution_set(tg_solution *solution, tg_stability_problem *problem, const double *state) {
    memmove(solution->state, state, (size_t)problem->state_size * sizeof *state);
    tg_solution_set_transport(solution, problem->model);
    return problem->kind->linearise(problem, solution);
}

void tg_solution_set_transport(tg_solution *solution, const tg_case *model) {
    for (int s = 0; s < model->species_count; s++)
        solution->diffusion[s] = model->dimensions ? model->species[s].diffusion.value : 0;
    tg_grid_eigenvalue_scale(model, solution->eigenvalue_scale);
    for (int d = 0; d < model->delay_count; d++)
        tg_delay_kernel_set(model, &model->delays[d], solution->delay_kernels[d]);
}

void tg_solution_load(tg_solution *solution, const double *numbers) {
    memcpy(solution->numbers, numbers, (size_t)solution->size * sizeof *numbers);
}

void tg_solution_store(const tg_solution *solution, double *numbers) {
    memcpy(numbers, solution->numbers, (size_t)solution->size * sizeof *numbers);
}

double tg_solution_mu(const tg_solution *solution, const tg_grid_mode *mode, bool on_grid) {
    return tg_grid_mode_mu(mode, solution->eigenvalue_scale, on_grid);
}
