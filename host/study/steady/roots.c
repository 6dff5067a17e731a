#include "study/steady/roots.h"

#include "base/error.h"
#include "theory/leading.h"
#include "theory/stability.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_ROOTS = 4, DISPERSION_RUN = 11 }; /* a thread takes a run of points */
_Static_assert(TG_DISPERSION_POINTS % DISPERSION_RUN == 0, "the runs are whole");

typedef struct {
    const tg_analysis *analysis;
    tg_roots *roots; /* by mode; empty for one that repeats */
} search;

static bool search_mode(void *context, tg_solution *solution, int mode) {
    search *job = context;
    if (tg_analysis_repeats(job->analysis, mode))
        return true;
    const double mu = job->analysis->modes.modes[mode].mu;
    const int neutral = solution->kind->count_neutral(solution, mu);
    return solution->kind->find_roots(solution, mu,
                                      neutral + 2 > LEAST_ROOTS ? neutral + 2 : LEAST_ROOTS, true,
                                      &job->roots[mode]);
}

static bool list_roots(tg_solution *solution, const tg_roots *found, tg_arena *arena,
                       tg_mode_roots *mode) {
    tg_root *roots = tg_arena_take(arena, (size_t)found->count, sizeof *roots);
    mode->roots = roots;
    mode->root_count = found->count;
    for (int k = 0; roots && found->values && k < found->count; k++) {
        roots[k] = (tg_root){creal(found->values[k]), cimag(found->values[k])};
        mode->unstable_roots +=
            tg_root_grows(solution, found->values[k]) ? 1 + (roots[k].im > 0) : 0;
    }
    return roots != NULL;
}

tg_status tg_steady_find_roots(tg_analysis *analysis, tg_arena *arena, tg_mode_roots *modes,
                               tg_doubts *doubts, tg_error *error) {
    const int count = analysis->modes.count;
    search job = {analysis, tg_arena_take(&analysis->arena, (size_t)count, sizeof *job.roots)};
    if (!job.roots)
        return TG_NO_MEMORY(error);
    tg_status status = tg_analysis_each(analysis, count, search_mode, &job, error);
    for (int m = 0; m < count && status == TG_OK; m++) {
        const tg_roots *found = &job.roots[tg_analysis_first_alike(analysis, m)];
        if (!list_roots(&analysis->solution, found, arena, &modes[m]))
            status = TG_NO_MEMORY(error);
        if (!found->confirmed)
            tg_doubts_add(doubts, "the roots of some modes could not be confirmed by a count");
    }
    for (int m = 0; m < count; m++)
        free(job.roots[m].values);
    return status;
}

static bool follow_dispersion(void *context, tg_solution *solution, int run) {
    tg_dispersion *dispersion = context;
    tg_leaders last = {0};
    bool enough_memory = true;
    for (int k = run * DISPERSION_RUN; k < (run + 1) * DISPERSION_RUN && enough_memory; k++) {
        double complex root = NAN;
        enough_memory = tg_leaders_move(&last, solution, dispersion->mu[k], 0, &root);
        dispersion->growth[k] = creal(root);
        dispersion->frequency[k] = cimag(root);
    }
    tg_leaders_free(&last);
    return enough_memory;
}

tg_status tg_steady_find_dispersion(tg_analysis *analysis, tg_dispersion *dispersion,
                                    tg_error *error) {
    return tg_analysis_each(analysis, dispersion->count / DISPERSION_RUN, follow_dispersion,
                            dispersion, error);
}

tg_status tg_steady_find_jacobians(tg_analysis *analysis, double *matrices, tg_error *error) {
    (void)error;
    const tg_solution *solution = &analysis->solution;
    const size_t n = (size_t)solution->model->species_count;
    for (int delay = -1; delay < solution->model->delay_count; delay++, matrices += n * n)
        solution->kind->derivatives(solution, delay, matrices);
    for (size_t s = 0; s < n; s++)
        matrices[s * n + s] = solution->diffusion[s];
    return TG_OK;
}
