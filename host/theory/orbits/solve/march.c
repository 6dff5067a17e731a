/* Each piece's collocation equations are solved in turn, and overwrite those of the period before.
 * A delay that exceeds the period thus reads too late a past, which does no harm on an orbit. A
 * piece on which that fails, or is too rough, is split. */
#include "theory/orbits/solve/march.h"

#include "theory/orbits/core/collocation.h"
#include "theory/orbits/solve/mesh.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

enum { MOST_TURNS = 10, MANY_PIECES = 60, MOST_PIECES = 400 };

/* As shares of a variable's size. */
#define ROUGHNESS 1e-4
#define UNDERSHOOT 1e-7 /* below zero, where a saturating rate may have its pole */
#define REPEATS 1e-4

typedef struct {
    tg_orbit_equations *equations;
    tg_orbit *orbit;
    tg_linearised linear;
    tg_members members;
    tg_chunked_lu lu;
    double *residuals, *change;
    double *ends; /* by variable: its value at the end of the period before */
} run;

static double size_on(const run *r, int piece, int variable) {
    const double *y = tg_orbit_nodes(r->orbit, piece, variable), unit = r->linear.units[variable];
    return r->orbit->forms[variable] == TG_AS_LOGARITHM
               ? 1
               : fmax(unit, fmax(fabs(y[0]), fabs(y[TG_DEGREE])));
}

/* The largest entry of a Newton step on one piece, which is then taken; NaN if there is none. */
static double improve(run *r, int piece, bool given_start) {
    const int count = r->members.count;
    if (!tg_linearised_redo(&r->linear, r->equations, piece) || !tg_chunked_lu_clear(&r->lu, count))
        return NAN;
    tg_collocation_add(&r->linear, &r->members, piece, false, &r->lu);
    if (!tg_chunked_lu_factor(&r->lu))
        return NAN;
    tg_collocation_residuals(r->equations, &r->linear, &r->members, piece, r->linear.results,
                             r->residuals);
    for (int member = 0; member < count && given_start; member++)
        r->residuals[(long)member * TG_NODES] = 0;
    tg_chunked_lu_solve(&r->lu, r->residuals, r->change);
    double largest = 0, sum = 0;
    for (int k = 0; k < count * TG_NODES; k++) {
        const int v = r->members.variables[k / TG_NODES];
        largest = fmax(largest, fabs(r->change[k]) * r->linear.units[v] / size_on(r, piece, v));
        sum += r->change[k];
    }
    for (int k = 0; k < count * TG_NODES; k++) {
        const int v = r->members.variables[k / TG_NODES];
        const double cut = r->orbit->forms[v] == TG_AS_LOGARITHM ? fmin(1, 5 / largest) : 1;
        tg_orbit_nodes(r->orbit, piece, v)[k % TG_NODES] -= cut * r->change[k] * r->linear.units[v];
    }
    return isfinite(sum) ? largest : NAN;
}

/* The largest tail of a species' polynomial on a piece; infinite if one undershoots. */
static double roughness(const run *r, int piece) {
    double largest = 0;
    for (int s = 0; s < r->orbit->species; s++) {
        const double *y = tg_orbit_nodes(r->orbit, piece, s), size = size_on(r, piece, s);
        largest = fmax(largest, tg_basis_tail(y) / size);
        for (int node = 1; node < TG_NODES; node++) {
            if (r->orbit->forms[s] == TG_AS_DENSITY && r->equations->natures[s] != TG_SIGNED &&
                y[node] < fmin(y[0], 0) - UNDERSHOOT * size)
                return INFINITY;
        }
    }
    return largest;
}

static void hold_still(run *r, int piece, bool given_start) {
    for (int v = 0; v < r->orbit->variables; v++) {
        double *y = tg_orbit_nodes(r->orbit, piece, v);
        const double start =
            given_start
                ? y[0]
                : tg_orbit_nodes(r->orbit, tg_orbit_wrap(r->orbit, piece - 1), v)[TG_DEGREE];
        for (int node = 0; node < TG_NODES; node++)
            y[node] = start;
    }
}

static bool solve_piece(run *r, int piece, bool given_start) {
    hold_still(r, piece, given_start);
    double step = INFINITY;
    for (int turn = 0; turn < MOST_TURNS && step > ROUGHNESS; turn++)
        step = improve(r, piece, given_start);
    if (step <= ROUGHNESS && roughness(r, piece) <= ROUGHNESS)
        return true;
    hold_still(r, piece, given_start);
    return false;
}

/* Splits one piece, or with -1 widens those that are smooth. */
static bool remesh(run *r, int piece) {
    tg_orbit *orbit = r->orbit;
    double *widths = calloc((size_t)orbit->pieces, sizeof *widths);
    r->equations->out_of_memory |= !widths;
    for (int k = 0; widths && k < orbit->pieces; k++) {
        const double factor =
            piece >= 0 ? (k == piece ? 0.34 : 2)
                       : fmin(3, fmax(1, pow(0.1 * ROUGHNESS / roughness(r, k), 1.0 / TG_DEGREE)));
        widths[k] = factor * tg_orbit_width(orbit, k);
    }
    tg_orbit *next = !widths      ? NULL
                     : piece >= 0 ? tg_mesh_split(r->equations, orbit, widths)
                                  : tg_mesh_spread(r->equations, orbit, NULL, widths);
    free(widths);
    if (!next)
        return false;
    const bool split = next->pieces > orbit->pieces && next->pieces <= MOST_PIECES;
    free(orbit);
    r->orbit = next;
    return (split || piece < 0) && tg_linearised_set(&r->linear, r->equations, next);
}

/* Whether the period ends as the last did. */
static bool repeats(run *r) {
    const int last = r->orbit->pieces - 1;
    bool alike = true;
    for (int v = 0; v < r->orbit->variables; v++) {
        const double end = tg_orbit_nodes(r->orbit, last, v)[TG_DEGREE];
        alike &= fabs(end - r->ends[v]) <= REPEATS * size_on(r, last, v);
        r->ends[v] = end;
    }
    return alike;
}

static bool march(run *r, int periods) {
    for (int period = 0; period < periods; period++) {
        if (!tg_linearised_set(&r->linear, r->equations, r->orbit) ||
            (period > 0 && r->orbit->pieces > MANY_PIECES && !remesh(r, -1)))
            return false;
        for (int piece = 0; piece < r->orbit->pieces; piece++) {
            while (!solve_piece(r, piece, period == 0 && piece == 0)) {
                if (!remesh(r, piece))
                    return false;
            }
        }
        if (tg_orbit_has_strayed(r->equations, r->orbit, true))
            return false;
        if (repeats(r) && period > 1)
            break;
    }
    return true;
}

bool tg_orbit_march(tg_orbit_equations *equations, tg_orbit **guess, int periods) {
    run r = {.equations = equations, .orbit = *guess};
    tg_arena arena = {0};
    const size_t size = tg_node_place(r.orbit->variables, 0);
    r.residuals = tg_arena_take(&arena, size, sizeof(double));
    r.change = tg_arena_take(&arena, size, sizeof(double));
    r.ends = tg_arena_take(&arena, size, sizeof(double));
    const bool ready = r.residuals && r.change && r.ends &&
                       tg_members_of_present(&r.members, r.orbit, &arena),
               done = ready && march(&r, periods);
    equations->out_of_memory |= !ready || r.lu.failed;
    tg_linearised_free(&r.linear);
    tg_chunked_lu_free(&r.lu);
    tg_arena_free(&arena);
    *guess = r.orbit;
    return done;
}
