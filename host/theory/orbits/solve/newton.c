/* Long steps are cut short, and the Jacobian is kept while the steps shrink fast. Relaxing is
 * pseudo-transient continuation: implicit steps of a flow in which each disturbance grows at its
 * Floquet exponent (C. T. Kelley and D. E. Keyes, 1998, Convergence analysis of pseudo-transient
 * continuation, SIAM J. Numer. Anal. 35, 508-523). */
#include "theory/orbits/solve/newton.h"

#include "theory/orbits/core/growth_bounds.h"
#include "theory/orbits/solve/bordered.h"
#include "theory/orbits/solve/mesh.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

/* Sizes of steps, in the variables' units. */
#define SETTLED 1e-11
#define ROUNDING 1e-7 /* one that no longer shrinks is taken for rounding, if it is below this */
#define LONGEST 1.5

/* The step's largest entry. `stride` gets the same, but with an entry deep in a trough, or small
 * beside its species' size, counting for less. */
static double measure(const tg_bordered *system, const double *change, double *stride) {
    const tg_orbit *orbit = system->orbit;
    const int count = system->members.count;
    double largest = 0, sum = 0;
    *stride = 0;
    for (int member = 0; member < count; member++) {
        const int v = system->members.variables[member];
        const double peak = tg_orbit_spread(orbit, v).high,
                     room = fmax(1, system->equations->sizes[v] / system->linear.units[v]);
        for (int place = 0; place < orbit->pieces * TG_NODES; place++) {
            const int piece = place / TG_NODES, node = place % TG_NODES;
            const double step = fabs(change[tg_node_place(piece * count + member, node)]),
                         share =
                             step / (orbit->forms[v] == TG_AS_LOGARITHM
                                         ? 1 + (peak - tg_orbit_nodes(orbit, piece, v)[node]) / 2
                                         : room);
            sum += step;
            largest = step > largest ? step : largest;
            *stride = share > *stride ? share : *stride;
        }
    }
    for (size_t place = system->inner; place < system->totals; place++) {
        sum += fabs(change[place]);
        largest = fmax(largest, fabs(change[place]));
        *stride = fmax(*stride, 3 * fabs(change[place]));
    }
    return isfinite(sum) ? largest : NAN;
}

/* A total of absent species alone is met or not, whatever the others do. */
static bool meets_totals(const tg_bordered *system) {
    for (int k = 0; k < system->equations->totals.count; k++) {
        if (!(fabs(system->residuals[system->totals + (size_t)k]) < 1e-5))
            return false;
    }
    return true;
}

static tg_newton_outcome iterate(tg_bordered *system, const tg_newton_plan *plan, double *change) {
    tg_orbit_equations *equations = system->equations;
    tg_orbit *orbit = system->orbit;
    if (plan->relax && !tg_linearised_set(&system->linear, equations, orbit))
        return TG_DIVERGED;
    const double fastest = plan->relax ? tg_orbit_rate_scale(&system->linear) : 0;
    double damping = 2 * fastest, last = INFINITY;
    bool fresh = true;
    for (int turn = 0; turn < plan->most_turns; turn += fresh) {
        if (!fresh)
            tg_bordered_evaluate(system);
        else if (!tg_bordered_linearise(system, damping))
            return TG_DIVERGED;
        tg_chunked_lu_solve(&system->lu, system->residuals, change);
        double stride;
        const double step = measure(system, change, &stride);
        if (isnan(step))
            break;
        const double times = fmin(1, LONGEST / stride);
        tg_bordered_step(system, times, change);
        if (system->value && !tg_orbit_equations_take(equations, orbit))
            return TG_DIVERGED;
        if (system->value && !tg_mesh_move(equations, orbit)) {
            tg_bordered_hold_mesh(system, -times * change[system->value]);
            return TG_OFF_MESH;
        }
        if (tg_orbit_has_strayed(equations, orbit, plan->rough))
            break;
        if (damping == 0 && (step < SETTLED || (fresh && step < ROUNDING && step > 0.3 * last))) {
            if (meets_totals(system))
                return TG_CONVERGED;
            break;
        }
        fresh = damping > 0 || step > 0.02 || step > 0.1 * last;
        last = damping > 0 ? INFINITY : step;
        damping *= stride > LONGEST ? 0.9 : stride > 0.3 ? 0.6 : 0.25;
        damping = damping > 1e-6 * fastest ? damping : 0;
    }
    equations->failure = "Newton's method does not converge";
    return TG_DIVERGED;
}

tg_newton_outcome tg_orbit_newton(tg_orbit_equations *equations, tg_orbit *orbit,
                                  const tg_newton_plan *plan) {
    tg_bordered system;
    double *change = tg_bordered_create(&system, equations, orbit, plan->from, plan->to)
                         ? tg_arena_take(&system.arena, system.size, sizeof *change)
                         : NULL;
    equations->out_of_memory |= !change;
    const tg_newton_outcome outcome = change ? iterate(&system, plan, change) : TG_DIVERGED;
    tg_bordered_free(&system);
    return outcome;
}
