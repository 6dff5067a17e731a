#include "theory/roots/uniform_kind.h"

#include "base/error.h"
#include "model/refusal.h"
#include "theory/roots/bounds.h"
#include "theory/roots/count.h"
#include "theory/roots/determinant.h"
#include "theory/roots/linear.h"
#include "theory/roots/normal_form.h"
#include "theory/roots/polish.h"
#include "theory/roots/roots.h"
#include "theory/steady/newton.h"
#include "theory/steady/operations.h"
#include "theory/uniformity.h"

#include <math.h>
#include <string.h>

/* A problem's work space is a tg_balance, and a solution's is a tg_linear. */

static tg_status check_case(const tg_case *model, const tg_study_options *options,
                            tg_error *error) {
    if (model->impulse_count && !options->without_impulses) {
        return TG_REFUSE(model, model->impulses[0].place, error,
                         "a case with impulses has no steady state; add --without-impulses to "
                         "study the system between them");
    }
    return tg_uniform_check_space(model, tg_uniform_kind.noun, error);
}

static bool create_solution(tg_solution *solution, tg_arena *arena) {
    solution->own = tg_linear_create(solution, arena);
    return solution->own != NULL;
}

static bool linearise(tg_stability_problem *problem, tg_solution *solution) {
    tg_uniform *uniform = &((tg_balance *)problem->own)->uniform;
    const tg_linear *linear = solution->own;
    const size_t n = (size_t)linear->n;
    const bool smooth = tg_uniform_linearise(uniform, solution->state);
    memcpy(linear->now, uniform->now, n * n * sizeof(double));
    memcpy(linear->past, uniform->past, n * (size_t)linear->terms * sizeof(double));
    return smooth;
}

static void summarise(const tg_stability_problem *problem, const double *state, double *densities) {
    memcpy(densities, state, (size_t)problem->state_size * sizeof *state);
}

/* If a species' row holds only itself, and sums to more than 0, it has a positive real root. */
static bool is_invaded(const tg_solution *solution) {
    const tg_linear *linear = solution->own;
    const int n = linear->n;
    double fastest = 0, size = 0;
    for (int s = 0; s < n; s++) {
        double own = 0, others = 0;
        for (int k = 0; k < n + linear->terms; k++) {
            const double entry =
                k < n ? linear->now[s * n + k] : linear->past[s * linear->terms + k - n];
            const bool is_own = tg_variable_species(linear->model, k) == s;
            own += is_own ? entry : 0;
            others += is_own ? 0 : fabs(entry);
            size += is_own ? fabs(entry) : 0;
        }
        fastest = others == 0 ? fmax(fastest, own) : fastest;
    }
    return fastest > 1e-8 * size;
}

static double rate_scale(tg_solution *solution) {
    return tg_bound_rate_scale(solution->own);
}

static double bound_mu(tg_solution *solution) {
    return tg_bound_mu(solution->own);
}

static double bound_growth(tg_solution *solution, double mu) {
    return tg_bound_growth(solution->own, mu);
}

static double bound_frequency(tg_solution *solution) {
    return tg_bound_frequency(solution->own, 0, 0);
}

static double longest_lag(tg_solution *solution) {
    return tg_linear_longest_lag(solution->own, true);
}

static tg_wide characteristic(tg_solution *solution, double mu, double complex lambda,
                              double scale) {
    return tg_determinant(solution->own, mu, lambda, scale);
}

static int count_roots(tg_solution *solution, double mu, double sigma) {
    return tg_count_roots(solution->own, mu, sigma);
}

static int count_neutral(tg_solution *solution, double mu) {
    return tg_count_neutral(solution->own, mu);
}

static bool find_roots(tg_solution *solution, double mu, int least, bool unstable,
                       tg_roots *roots) {
    tg_linear *linear = solution->own;
    linear->listener = solution->listener;
    return tg_roots_find(linear, mu, least, unstable, roots);
}

static bool polish_root(tg_solution *solution, double mu, double complex *root) {
    return tg_root_polish(solution->own, mu, root);
}

static bool normal_form(tg_stability_problem *problem, tg_solution *solution,
                        const tg_grid_mode *mode, double complex root, tg_normal_form *form) {
    return tg_normal_form_find(solution->own, problem->model, mode,
                               tg_solution_mu(solution, mode, false), root, form);
}

static void derivatives(const tg_solution *solution, int delay, double *matrix) {
    const tg_linear *linear = solution->own;
    const int n = linear->n;
    for (int k = 0; k < n * n; k++)
        matrix[k] = delay < 0 ? linear->now[k] : 0;
    for (int k = 0; k < n * linear->terms; k++) {
        const tg_term term = solution->model->terms[k % linear->terms];
        if (term.delay == delay)
            matrix[k / linear->terms * n + term.species] = linear->past[k];
    }
}

static tg_status prepare_run(const tg_solution *solution, tg_case *model, tg_error *error) {
    model->impulse_count = 0;
    return tg_uniform_start_from(model, solution->state, error);
}

static void field(const tg_solution *solution, int species, size_t cells, double *values) {
    for (size_t n = 0; n < cells; n++)
        values[n] = solution->state[species];
}

const tg_solution_kind tg_uniform_kind = {
    .name = "uniform",
    .noun = "steady state",
    .check_case = check_case,
    .create_problem = tg_steady_create_problem,
    .free_problem = tg_steady_free_problem,
    .create_solution = create_solution,
    .choose_state = tg_steady_choose_state,
    .list_states = tg_steady_list_states,
    .correct = tg_steady_correct,
    .is_isolated = tg_steady_is_isolated,
    .orientation = tg_steady_orientation,
    .keep_absent = tg_steady_keep_absent,
    .keeps_signs = tg_steady_keeps_signs,
    .describe_totals = tg_steady_describe_totals,
    .depends_on = tg_steady_depends_on,
    .linearise = linearise,
    .summarise = summarise,
    .is_invaded = is_invaded,
    .rate_scale = rate_scale,
    .bound_mu = bound_mu,
    .bound_growth = bound_growth,
    .bound_frequency = bound_frequency,
    .longest_lag = longest_lag,
    .characteristic = characteristic,
    .count_roots = count_roots,
    .count_neutral = count_neutral,
    .find_roots = find_roots,
    .polish_root = polish_root,
    .normal_form = normal_form,
    .derivatives = derivatives,
    .prepare_run = prepare_run,
    .field = field,
};
