/* Three things limit a piece. The highest term of each polynomial must be small. A disturbance must
 * not turn far within it, even where the orbit is flat: collocation would damp it away on any
 * coarse mesh, so halving would not show the loss. And it must not span more than a few of the
 * panels on which the forcing is simple, so that no short season is missed. */
#include "theory/orbits/solve/resolution.h"

#include "theory/orbits/core/growth_bounds.h"

#include <math.h>

#define TAIL                                                                                       \
    1e-6            /* as a share of the variable's range, or of 1 for a logarithm if that is less \
                     */
#define RADIANS 1.5 /* by which a disturbance turns */
#define FOLDS 3     /* of e, by which it grows or decays */
#define PANELS 4    /* that a piece may span */
#define WIDEST 0.25 /* as a phase */
#define GRADING 0.5 /* by which the width may grow with the distance */
#define NARROWEST 1e-8

static void limit_by_tails(const tg_linearised *linear, double *widths) {
    const tg_orbit *orbit = linear->orbit;
    for (int v = 0; v < orbit->variables; v++) {
        if (orbit->forms[v] == TG_AS_ABSENT ||
            linear->masses[v] < NARROWEST * orbit->period * (v >= orbit->species))
            continue;
        const tg_interval spread = tg_orbit_spread(orbit, v);
        const double unit = linear->units[v],
                     scale = fmin(fmax((spread.high - spread.low) / 2, 1e-4 * unit), unit),
                     rounding = 1e-13 * fmax(unit, fmax(-spread.low, spread.high));
        for (int k = 0; k < orbit->pieces; k++) {
            const double tail = tg_basis_tail(tg_orbit_nodes(orbit, k, v));
            if (tail > rounding)
                widths[k] = fmin(widths[k], tg_orbit_width(orbit, k) *
                                                pow(TAIL * scale / tail, 1.0 / TG_DEGREE));
        }
    }
}

/* An absent species has no polynomials to go by, so those of its coefficients stand in. Each is
 * known at the Radau points alone, and times the share of the piece it is a polynomial that is 0 at
 * node 0. */
static void limit_by_coefficients(const tg_linearised *linear, int variable, double *widths) {
    const tg_orbit *orbit = linear->orbit;
    for (int k = 0; k < orbit->pieces; k++) {
        for (int column = 0; column < linear->variables + linear->terms; column++) {
            const int term = column - linear->variables,
                      source = term < 0 ? column : linear->model->terms[term].species;
            if (linear->blocks[source] != linear->blocks[variable])
                continue;
            double values[TG_NODES] = {0}, size = 1 / (orbit->period * tg_orbit_width(orbit, k));
            for (int node = 1; node < TG_NODES; node++) {
                const size_t place = tg_node_place(k, node);
                const double value = term < 0 ? tg_linearised_now(linear, place, variable)[column]
                                              : tg_linearised_past(linear, place, variable)[term];
                values[node] = tg_basis_nodes[node] * value;
                size = fmax(size, fabs(value));
            }
            widths[k] =
                fmin(widths[k], tg_orbit_width(orbit, k) *
                                    pow(TAIL * size / tg_basis_tail(values), 1.0 / TG_DEGREE));
        }
    }
}

/* A piece that holds many panels is cut into a few at a time, so that the mesh closes in on them.
 */
static void limit_by_panels(const tg_numbers *panels, const tg_orbit *orbit, double *widths) {
    for (int k = 0; k < orbit->pieces; k++) {
        double count = 0;
        for (size_t p = 0; p < panels->count; p++) {
            const double from = p ? panels->items[p - 1] : 0, to = panels->items[p],
                         shared = fmin(to, orbit->edges[k + 1]) - fmax(from, orbit->edges[k]);
            count += shared > 0 ? shared / (to - from) : 0;
        }
        if (count > 0)
            widths[k] = fmin(widths[k], tg_orbit_width(orbit, k) * PANELS / count);
    }
}

/* Collocation gives a piece far less decay than a stiff term has. That does no harm, unless the
 * decay is to undo much growth elsewhere, as on a canard. Then enough of it is resolved to do so.
 */
static void limit_by_rates(const tg_orbit *orbit, const tg_local_rates *rates, double *widths) {
    double growth = 0, decay = 0;
    for (int k = 0; k < orbit->pieces; k++) {
        growth += rates[k].growth * tg_orbit_width(orbit, k) * orbit->period;
        decay += rates[k].decay * tg_orbit_width(orbit, k) * orbit->period;
    }
    const double resolved = growth > 1 ? fmin(1, (growth + fmin(5 * growth, 20)) / decay) : 0;
    for (int k = 0; k < orbit->pieces; k++) {
        const double rate = fmax(hypot(rates[k].turning / RADIANS, rates[k].growth / FOLDS),
                                 resolved * rates[k].decay / FOLDS);
        widths[k] = fmin(WIDEST, 1 / (rate * orbit->period));
    }
}

static void grade(const tg_orbit *orbit, double *widths) {
    for (int step = 0; step < 4 * orbit->pieces; step++) {
        const int way = step < 2 * orbit->pieces ? 1 : -1, k = tg_orbit_wrap(orbit, way * step),
                  next = tg_orbit_wrap(orbit, k + way);
        if (!tg_orbit_has_impulse(orbit, way > 0 ? next : k))
            widths[next] = fmin(
                widths[next],
                widths[k] + GRADING * (tg_orbit_width(orbit, k) + tg_orbit_width(orbit, next)) / 2);
    }
}

static bool set_widths(tg_orbit_equations *equations, const tg_linearised *linear, double least,
                       double *widths) {
    const tg_orbit *orbit = linear->orbit;
    tg_local_rates *rates = calloc((size_t)orbit->pieces, sizeof *rates);
    const bool found = rates && tg_orbit_local_rates(linear, rates);
    if (found)
        limit_by_rates(orbit, rates, widths);
    free(rates);
    tg_timetable_find_panels(&equations->timetable);
    limit_by_tails(linear, widths);
    for (int s = 0; s < orbit->species; s++) {
        if (orbit->forms[s] == TG_AS_ABSENT)
            limit_by_coefficients(linear, s, widths);
    }
    for (int k = 0; k < orbit->pieces; k++)
        widths[k] = fmax(widths[k], least);
    limit_by_panels(&equations->timetable.panels, orbit, widths);
    grade(orbit, widths);
    for (int k = 0; k < orbit->pieces; k++)
        widths[k] = fmax(widths[k], NARROWEST);
    return found && !equations->timetable.panels.failed;
}

double *tg_orbit_wanted_widths(tg_orbit_equations *equations, const tg_orbit *orbit, double least) {
    tg_linearised linear = {0};
    const bool set = tg_linearised_set(&linear, equations, orbit);
    double *widths = set ? calloc((size_t)orbit->pieces, sizeof *widths) : NULL;
    const bool found = widths && set_widths(equations, &linear, least, widths);
    equations->out_of_memory |= set && !found;
    tg_linearised_free(&linear);
    if (found)
        return widths;
    free(widths);
    return NULL;
}
