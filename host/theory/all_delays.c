#include "theory/all_delays.h"

#include "model/vary.h"
#include "theory/delay_kernel.h"
#include "theory/scan.h"
#include "theory/zeros.h"

#include <math.h>

enum { MOST_PARTS = 24 }; /* the largest denominator in a ratio of delays */

bool tg_all_delays_applies(const tg_branch *branch) {
    const tg_varied *varied = branch->varied;
    const tg_case *model = varied->model;
    bool delay = false, other = branch->problem->kind->depends_on(branch->problem, varied, 0);
    for (int d = 0; d < model->delay_count; d++)
        delay |= tg_varied_moves(varied, 0, model->delays[d].length.expr) ||
                 tg_varied_moves(varied, 0, model->delays[d].from.expr);
    for (int s = 0; s < model->species_count; s++)
        other |= tg_varied_moves(varied, 0, model->species[s].diffusion.expr);
    for (int axis = 0; axis < model->dimensions; axis++)
        other |= tg_varied_moves(varied, 0, model->axes[axis].length.expr);
    return delay && !other;
}

typedef struct {
    tg_scan scan;
    double *start; /* the delays' numbers where the search starts */
    double *slope; /* their derivatives by the parameter */
    int count;     /* of those numbers */
    double scale;  /* of the rates */

    /* Omega times the parameter is `unit` times the phase, or if the delays fade times its tangent.
     * The phase goes up to `last`, and on the way a delayed term turns by `radians` at most. */
    double unit, last, radians;
    bool fading;
} phase_search;

static double complex logarithm(void *context, double omega, double phase) {
    const phase_search *s = context;
    const double at = copysign(fmax(fabs(omega), 1e-30 * s->scale), omega),
                 parameter = s->unit * (s->fading ? tan(phase) : phase) / at;
    for (int k = 0; k < s->count; k++)
        s->scan.solution->delays[k] = s->start[k] + s->slope[k] * parameter;
    return tg_wide_log(tg_scan_characteristic(&s->scan, at, s->scale));
}

/* A case may define a distribution that it does not use. */
static void ignore_unused(phase_search *s) {
    const tg_case *model = s->scan.solution->model;
    for (int d = 0; d < model->delay_count; d++) {
        bool used = false;
        for (int k = 0; k < model->term_count; k++)
            used = used || model->terms[k].delay == d;
        for (int n = tg_delay_kernel_offset(model, d);
             !used && n < tg_delay_kernel_offset(model, d + 1); n++)
            s->slope[n] = 0;
    }
}

/* Sets `slope`, and `start` at the low end. False unless each number is linear in the parameter and
 * none falls. */
static bool find_slopes(phase_search *s) {
    const double low = s->scan.branch->low, range = s->scan.branch->high - low;
    const double *numbers = s->scan.solution->delays;
    /* The low end is extrapolated, as a window may be empty there. */
    tg_scan_move(&s->scan, low + range / 2);
    for (int n = 0; n < s->count; n++)
        s->start[n] = numbers[n];
    tg_scan_move(&s->scan, low + range);
    for (int n = 0; n < s->count; n++) {
        const double change = numbers[n] - s->start[n];
        s->slope[n] = fabs(change) > 1e-9 * fabs(numbers[n]) ? 2 * change / range : 0;
        s->start[n] -= s->slope[n] * range / 2;
    }
    tg_scan_move(&s->scan, low + 0.37 * range);
    for (int n = 0; n < s->count; n++) {
        if (s->slope[n] < 0 ||
            fabs(s->start[n] + 0.37 * range * s->slope[n] - numbers[n]) > 1e-8 * fabs(numbers[n]))
            return false;
    }
    ignore_unused(s);
    return true;
}

/* A link of a gamma law is 1/(1 + i tan(phase)), and so ends at 0 when the phase is a right angle.
 * False unless only gamma laws grow. */
static bool plan_fading(phase_search *s) {
    const tg_case *model = s->scan.solution->model;
    double fastest = 0, links = 0;
    for (int d = 0; d < model->delay_count; d++) {
        const double slope = s->slope[tg_delay_kernel_offset(model, d) + TG_DELAY_LENGTH];
        if (slope == 0)
            continue;
        if (model->delays[d].kind != TG_GAMMA)
            return false;
        fastest = fmax(fastest, slope / model->delays[d].shape.value);
        links = fmax(links, model->delays[d].shape.value);
    }
    s->unit = 1 / fastest;
    s->last = M_PI / 2;
    s->radians = 2 * links * s->last;
    s->fading = true;
    return fastest > 0;
}

/* False unless only discrete delays grow, and in rational ratios. */
static bool plan_repeating(phase_search *s) {
    const tg_case *model = s->scan.solution->model;
    double fastest = 0;
    for (int d = 0; d < model->delay_count; d++) {
        const double slope = s->slope[tg_delay_kernel_offset(model, d) + TG_DELAY_LENGTH];
        if (slope > 0 && model->delays[d].kind != TG_DISCRETE)
            return false;
        fastest = fmax(fastest, slope);
    }
    s->unit = 1 / fastest;
    s->fading = false;
    for (int parts = 1; parts <= MOST_PARTS && fastest > 0; parts++) {
        bool whole = true;
        for (int n = 0; n < s->count; n++)
            whole = whole && fabs(remainder(s->slope[n] / fastest * parts, 1)) < 1e-9;
        s->last = s->radians = 2 * M_PI * parts;
        if (whole)
            return true;
    }
    return false;
}

/* Whether the neutral roots stay at 0 whatever the phase. If they do not, a real root may pass
 * through them as the delay grows, at the phase 0 where no search can see it. */
static bool stay_neutral(phase_search *s, int neutral) {
    const double omega = 7 * TG_ON_AXIS * s->scale;
    return lround(creal(logarithm(s, 2 * omega, 1) - logarithm(s, omega, 1)) / M_LN2) == neutral;
}

static bool lacks_zeros(phase_search *s) {
    tg_solution *solution = s->scan.solution;
    const int neutral = tg_scan_neutral(&s->scan);
    /* Start where the first delay shrinks to 0, since values below the range count too. */
    double back = INFINITY;
    for (int n = 0; n < s->count; n++)
        back = s->slope[n] > 0 ? fmin(back, s->start[n] / s->slope[n]) : back;
    const double top = 1.1 * solution->kind->bound_frequency(solution);
    for (int n = 0; n < s->count; n++)
        solution->delays[n] = s->start[n] -= back * s->slope[n];
    s->scale = solution->kind->rate_scale(solution);
    const tg_strip strip = {{neutral ? 100 * TG_ON_AXIS * s->scale : 0, 0},
                            {top, s->last},
                            {top * solution->kind->longest_lag(solution), 2 * s->radians}};
    if (neutral && !stay_neutral(s, neutral))
        return false;
    tg_zeros zeros = {.logarithm = logarithm, .context = s};
    bool never =
        top <= strip.low[0] || (tg_scan_strip(&s->scan, &zeros, &strip) && !zeros.found.failed);
    /* A zero at the frequency 0 is only approached, as the delay grows without bound. */
    for (size_t k = 0; k < zeros.found.count; k++)
        never = never && zeros.found.items[k].at[0] <= zeros.found.items[k].reach[0];
    free(zeros.found.items);
    return never;
}

bool tg_all_delays_lack_crossings(const tg_branch *branch, tg_solution *solution,
                                  const tg_grid_mode *mode) {
    const int count = tg_delay_kernel_offset(solution->model, solution->model->delay_count);
    phase_search s = {.scan = tg_scan_begin(branch, solution, mode, false),
                      .start = calloc(2 * (size_t)count + 1, sizeof(double)),
                      .count = count};
    if (!s.start)
        return false;
    s.slope = s.start + count;
    tg_scan_move(&s.scan, (branch->low + branch->high) / 2);
    const bool never =
        solution->kind->bound_growth(solution, tg_scan_mu(&s.scan)) < 0 ||
        (find_slopes(&s) && (plan_repeating(&s) || plan_fading(&s)) && lacks_zeros(&s));
    free(s.start);
    return never;
}
