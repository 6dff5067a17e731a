/* A switch is looked for between neighbouring nodes, and located by bisection. A kink in the rates
 * is a jump in their derivatives, and so a kink in a disturbance. */
#include "theory/orbits/solve/kinks.h"

#include "theory/orbits/core/lookback.h"
#include "theory/orbits/core/rates.h"

#include <math.h>

enum { MOST_KINKS = 200 };

typedef struct {
    tg_orbit_equations *equations;
    const tg_orbit *orbit;
    double *y, *delayed;
    double *rates;   /* at two phases */
    double *fastest; /* by variable: its greatest rate on the orbit */
} probe;

/* The point at a phase, whose rates go to the first or the second half of `rates`. */
static tg_orbit_point point_at(const probe *p, double phase, int half) {
    const tg_orbit *orbit = p->orbit;
    const int piece = tg_orbit_locate(orbit, phase);
    for (int v = 0; v < orbit->variables; v++)
        p->y[v] = tg_orbit_value(orbit, piece, v, phase);
    tg_orbit_look_back(p->equations, &(tg_lookback){orbit, phase, p->delayed, NULL, NULL, 0});
    return (tg_orbit_point){.forms = orbit->forms,
                            .time = (phase - floor(phase)) * orbit->period,
                            .y = p->y,
                            .delayed = p->delayed,
                            .result = p->rates + (long)half * orbit->variables};
}

static double side_at(const probe *p, size_t which, double phase) {
    const tg_orbit_point at = point_at(p, phase, 0);
    return tg_orbit_side(p->equations, which, &at);
}

static bool is_on_break(const tg_timetable *timetable, double phase) {
    for (size_t k = 1; k < timetable->breaks.count; k++) {
        const tg_break *each = &timetable->breaks.items[k];
        if (each->order <= 1 && fabs(tg_phase_gap(each->phase, phase)) < 10 * TG_BESIDE)
            return true;
    }
    return false;
}

static bool rates_jump(const probe *p, double before, double after) {
    for (int half = 0; half < 2; half++) {
        const tg_orbit_point at = point_at(p, half ? after : before, half);
        tg_orbit_rates(p->equations, &at);
    }
    for (int s = 0; s < p->orbit->species; s++) {
        if (fabs(p->rates[s] - p->rates[p->orbit->variables + s]) > 1e-6 * p->fastest[s])
            return true;
    }
    return false;
}

/* The middle of the gap after a node, so that none lies on an edge. */
static double sample_phase(const tg_orbit *orbit, int place) {
    const int piece = place / TG_DEGREE, node = place % TG_DEGREE;
    return tg_orbit_start(orbit, piece) + tg_orbit_width(orbit, tg_orbit_wrap(orbit, piece)) *
                                              (tg_basis_nodes[node] + tg_basis_nodes[node + 1]) / 2;
}

/* Adds the changes of side between two phases. An impulse may carry the orbit over a switch, and
 * back it comes just before or after, so each is followed by a search of the rest. */
static bool add_kinks(const probe *p, size_t which, double from, double to, tg_breaks *kinks) {
    const double last = side_at(p, which, to);
    for (double side; kinks->count < MOST_KINKS && !kinks->failed &&
                      fabs((side = side_at(p, which, from)) - last) > 0;) {
        double after = to;
        while (after - from > 1e-14) {
            const double middle = (from + after) / 2;
            *(side_at(p, which, middle) == side ? &from : &after) = middle;
        }
        if (!is_on_break(&p->equations->timetable, after)) {
            if (rates_jump(p, from, after))
                return false;
            TG_APPEND(kinks, (tg_break){.phase = after - floor(after), .order = 1, .impulse = -1});
        }
        from = after;
    }
    return true;
}

static bool search(const probe *p, tg_breaks *kinks) {
    const tg_orbit *orbit = p->orbit;
    const int places = orbit->pieces * TG_DEGREE;
    for (int place = 0; place < places; place++) {
        const tg_orbit_point at = point_at(p, sample_phase(orbit, place), 0);
        tg_orbit_rates(p->equations, &at);
        for (int s = 0; s < orbit->species; s++)
            p->fastest[s] = fmax(p->fastest[s], fabs(p->rates[s]));
    }
    for (size_t which = 0; which < p->equations->switches.count; which++) {
        for (int place = 0; place < places; place++) {
            double from = sample_phase(orbit, place);
            const double to = sample_phase(orbit, place + 1),
                         edge = tg_orbit_start(orbit, (place + 1) / TG_DEGREE);
            if (edge > from && is_on_break(&p->equations->timetable, edge)) {
                if (edge - 2 * TG_BESIDE > from &&
                    !add_kinks(p, which, from, edge - 2 * TG_BESIDE, kinks))
                    return false;
                from = edge + 2 * TG_BESIDE;
            }
            if (from < to && !add_kinks(p, which, from, to, kinks))
                return false;
        }
    }
    return true;
}

bool tg_orbit_find_kinks(tg_orbit_equations *equations, const tg_orbit *orbit, tg_breaks *kinks) {
    if (equations->switches.count == 0)
        return true;
    const size_t n = (size_t)orbit->variables;
    double *work = calloc(4 * n + (size_t)equations->terms, sizeof *work);
    const bool continuous =
        work &&
        search(&(probe){equations, orbit, work, work + 4 * n, work + n, work + 3 * n}, kinks);
    if (continuous)
        tg_breaks_echo(kinks, equations->model, orbit->period);
    else
        equations->failure = TG_CROSSES_JUMP;
    equations->out_of_memory |= !work || kinks->failed;
    free(work);
    return continuous && !kinks->failed;
}
