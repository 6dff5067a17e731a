#include "study/steady/leading_roots.h"

#include "base/error.h"
#include "theory/leading.h"
#include "theory/stability.h"

#include <math.h>

/* A thread follows the root through a run of values. */
enum { VALUES = TG_LEADING_VALUES, RUN = 9 };
_Static_assert(VALUES % RUN == 0, "a run stays within one mode");

typedef struct {
    const tg_analysis *analysis;
    bool on_grid;
    tg_leading_roots *found;
} search;

static bool follow_run(void *context, tg_solution *solution, int run) {
    const search *job = context;
    tg_leaders last = {0};
    bool enough_memory = true;
    for (int item = run * RUN; item < (run + 1) * RUN && enough_memory; item++) {
        tg_branch_at(&job->analysis->branch, job->found->values[item % VALUES], solution);
        const double mu =
            tg_solution_mu(solution, &job->analysis->modes.modes[item / VALUES], job->on_grid);
        double complex root = NAN;
        enough_memory = tg_leaders_move(&last, solution, mu,
                                        solution->kind->count_neutral(solution, mu), &root);
        job->found->growth[item] = creal(root);
        job->found->frequency[item] = cimag(root);
    }
    tg_leaders_free(&last);
    return enough_memory;
}

tg_status tg_steady_find_leading(tg_analysis *analysis, bool on_grid, tg_leading_roots *found,
                                 tg_error *error) {
    search job = {analysis, on_grid, found};
    return tg_analysis_each(analysis, found->mode_count * VALUES / RUN, follow_run, &job, error);
}

tg_status tg_steady_find_growing(tg_analysis *analysis, int mode, double value,
                                 tg_growing_mode *growing, tg_error *error) {
    tg_solution *solution = &analysis->work;
    tg_branch_at(&analysis->branch, value, solution);
    const tg_mode own = tg_analysis_mode(analysis, solution, mode);
    double complex root;
    if (!tg_rightmost_root(solution, own.mu, &root))
        return TG_NO_MEMORY(error);
    *growing =
        (tg_growing_mode){.found = creal(root) > TG_ON_AXIS * solution->kind->rate_scale(solution),
                          .mode = own,
                          .value = value,
                          .root = {creal(root), cimag(root)}};
    return TG_OK;
}
