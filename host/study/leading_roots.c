#include "study/leading_roots.h"

#include "theory/branch.h"
#include "theory/leading.h"

#include <math.h>
#include <stdlib.h>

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
    tg_roots last = {0};
    bool enough_memory = true;
    for (int item = run * RUN; item < (run + 1) * RUN && enough_memory; item++) {
        tg_branch_at(&job->analysis->branch, job->found->values[item % VALUES], solution);
        const double mu =
            tg_solution_mu(solution, &job->analysis->modes.modes[item / VALUES], job->on_grid);
        double complex root = NAN;
        enough_memory = tg_leading_root(solution, mu, solution->kind->count_neutral(solution, mu),
                                        &last, &root);
        job->found->growth[item] = creal(root);
        job->found->frequency[item] = cimag(root);
    }
    free(last.values);
    return enough_memory;
}

tg_status tg_leading_roots_find(tg_analysis *analysis, bool on_grid, tg_leading_roots *found,
                                tg_error *error) {
    const tg_branch *branch = &analysis->branch;
    found->mode_count =
        analysis->modes.count < TG_LEADING_MODES ? analysis->modes.count : TG_LEADING_MODES;
    for (int m = 0; m < found->mode_count; m++)
        found->modes[m] = tg_analysis_mode(analysis, &analysis->solution, m);
    for (int k = 0; k < VALUES; k++)
        found->values[k] = branch->low + (branch->high - branch->low) * k / (VALUES - 1);
    search job = {analysis, on_grid, found};
    return tg_analysis_each(analysis, found->mode_count * VALUES / RUN, follow_run, &job, error);
}
