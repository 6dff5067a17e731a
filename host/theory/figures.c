/* A root's speed is -F_p / F_lambda, where F is the characteristic function of the solution at p.
 * Both derivatives are limits of difference quotients.
 *
 * Where a total is conserved, Delta(0) is singular, and leaves open how far the mean state shifts
 * as the disturbance grows. But off the axis, at sigma + i omega, that shift is the unique response
 * at the rate 2 sigma. It belongs to a solution that tends to the state as time runs one way, and
 * so has the state's total, whatever the law is. Hence the coefficient is a limit as well, and
 * where nothing is conserved that limit is unbounded. */
#include "theory/figures.h"

#include "theory/limit.h"

#include <math.h>

#define FIRST_STEP 0.01 /* as a share of the path, or of the root's rate */
#define BLURRED                                                                                    \
    1e-12 /* as a share of the fastest rate: a shift of the root that rounding distorts */
#define DEGENERATE 1e-10 /* as a share of the gross size */

typedef struct {
    const tg_critical_root *root;
    double rate_scale;
    double complex centre; /* the characteristic function at the root: 0, but for rounding */
    int exponent;     /* of the power of 2 by which that function is divided, to stay in range */
    double steepness; /* the size of its derivative by lambda */
} quotient;

static double mu_of(const tg_critical_root *root) {
    return tg_solution_mu(root->solution, root->mode, false);
}

static tg_wide wide_characteristic(const quotient *q, double sigma) {
    const tg_critical_root *root = q->root;
    return root->solution->kind->characteristic(root->solution, mu_of(root),
                                                CMPLX(sigma, root->omega), q->rate_scale);
}

static double complex characteristic(const quotient *q, double sigma) {
    tg_wide value = wide_characteristic(q, sigma);
    value.exponent -= q->exponent;
    return tg_wide_value(value);
}

static double complex quotient_in_lambda(void *context, double sigma) {
    const quotient *q = context;
    return fabs(sigma) > BLURRED * q->rate_scale ? (characteristic(q, sigma) - q->centre) / sigma
                                                 : NAN;
}

static double complex quotient_along_path(void *context, double value) {
    const quotient *q = context;
    const tg_critical_root *root = q->root;
    const double complex change =
        root->move(root->context, value, root->solution) ? characteristic(q, 0) - q->centre : NAN;
    return cabs(change) > BLURRED * q->rate_scale * q->steepness ? change / (value - root->value)
                                                                 : NAN;
}

static tg_limit along_path(const tg_critical_root *root) {
    return (tg_limit){.at = root->value,
                      .low = root->low,
                      .high = root->high,
                      .step = FIRST_STEP * (root->high - root->low)};
}

double complex tg_critical_speed(const tg_critical_root *root) {
    if (!root->move(root->context, root->value, root->solution))
        return CMPLX(NAN, NAN);
    quotient q = {root, root->solution->kind->rate_scale(root->solution), 0, 0, 0};
    q.exponent = wide_characteristic(&q, TG_ON_AXIS * q.rate_scale).exponent; /* beside the root */
    q.centre = characteristic(&q, 0);
    const double complex by_lambda = tg_limit_take(
        &(tg_limit){.function = quotient_in_lambda,
                    .context = &q,
                    .low = -INFINITY,
                    .high = INFINITY,
                    .step = FIRST_STEP * (root->omega > 0 ? root->omega : q.rate_scale)});
    tg_limit limit = along_path(root);
    q.steepness = cabs(by_lambda);
    limit.step *= 10; /* which keeps more offsets clear of rounding */
    limit.function = quotient_along_path;
    limit.context = &q;
    const double complex speed = -tg_limit_take(&limit) / by_lambda;
    return isfinite(cabs(speed)) ? speed : CMPLX(NAN, NAN);
}

typedef struct {
    const tg_critical_root *root;
    tg_limit limit;
    bool enough_memory;
} approach;

/* It has no value unless the root at 0 is there too, as that of a conserved total is. */
static double complex coefficient_off_axis(void *context, double value) {
    approach *a = context;
    const tg_critical_root *root = a->root;
    tg_solution *solution = root->solution;
    double complex moved = CMPLX(0, root->omega);
    tg_normal_form form = {0};
    if (!root->move(root->context, value, solution) ||
        !solution->kind->polish_root(solution, mu_of(root), &moved))
        return NAN;
    a->enough_memory &= solution->kind->normal_form(root->problem, solution, root->mode,
                                                    root->omega > 0 ? moved : creal(moved), &form);
    if (!form.neutral || !isfinite(cabs(form.coefficient)))
        return NAN;
    a->limit.size = form.gross;
    return form.coefficient;
}

bool tg_critical_form(const tg_critical_root *root, tg_normal_form *form) {
    *form = (tg_normal_form){.eigenvector = form->eigenvector, .coefficient = NAN};
    if (!root->move(root->context, root->value, root->solution))
        return true;
    if (!root->solution->kind->normal_form(root->problem, root->solution, root->mode,
                                           CMPLX(0, root->omega), form))
        return false;
    if (!form->neutral)
        return true;
    approach a = {root, along_path(root), true};
    a.limit.function = coefficient_off_axis;
    a.limit.context = &a;
    form->coefficient = tg_limit_take(&a.limit);
    form->gross = a.limit.size + a.limit.error / DEGENERATE;
    return a.enough_memory;
}

bool tg_normal_form_is_degenerate(const tg_normal_form *form) {
    return fabs(creal(form->coefficient)) <= DEGENERATE * form->gross;
}
