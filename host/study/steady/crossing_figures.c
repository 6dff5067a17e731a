#include "study/steady/crossing_figures.h"

#include "base/error.h"
#include "theory/figures.h"

#include <math.h>

static bool move_on_branch(void *branch, double value, tg_solution *solution) {
    return tg_branch_solve_at(branch, value, solution, NULL) == TG_OK;
}

tg_status tg_steady_describe_crossing(tg_analysis *analysis, int mode,
                                      const tg_root_crossing *found, tg_arena *arena,
                                      tg_crossing *crossing, tg_error *error) {
    tg_solution *solution = &analysis->work;
    TG_TRY(tg_branch_solve_at(&analysis->branch, found->value, solution, error));
    crossing->mode = tg_analysis_mode(analysis, solution, mode);
    crossing->kind = found->omega > 0 ? "hopf" : "steady";
    if (!found->simple)
        return TG_OK;
    const tg_critical_root root = {.problem = &analysis->problem,
                                   .solution = solution,
                                   .move = move_on_branch,
                                   .context = &analysis->branch,
                                   .low = analysis->branch.low,
                                   .high = analysis->branch.high,
                                   .mode = &analysis->modes.modes[mode],
                                   .value = crossing->value,
                                   .omega = crossing->omega};
    const size_t n = (size_t)analysis->model->species_count;
    tg_root *eigenvector = tg_arena_take(arena, n, sizeof *eigenvector);
    tg_normal_form form = {.eigenvector =
                               tg_arena_take(&analysis->arena, n, sizeof(double complex))};
    if (!eigenvector || !form.eigenvector || !tg_critical_form(&root, &form))
        return TG_NO_MEMORY(error);
    if (!form.simple)
        return TG_OK;
    for (size_t s = 0; s < n; s++)
        eigenvector[s] = tg_root_of(form.eigenvector[s]);
    crossing->eigenvector = eigenvector;
    crossing->speed = tg_root_of(tg_critical_speed(&root));
    crossing->degenerate = tg_normal_form_is_degenerate(&form);
    if (crossing->omega > 0)
        crossing->l1 = creal(form.coefficient) / crossing->omega;
    else
        crossing->cubic = creal(form.coefficient);
    return TG_OK;
}
