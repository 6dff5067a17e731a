/* Each piece's collocation equations are solved in turn, and overwrite those of the period before.
 * A delay that exceeds the period thus reads too late a past, which does no harm on an orbit. */
#include "theory/orbits/march.h"

#include "theory/orbits/collocation.h"

#include <math.h>

enum { MOST_TURNS = 20 };

typedef struct {
    tg_orbit_equations *equations;
    tg_orbit *orbit;
    tg_linearised linear;
    tg_members members;
    tg_chunked_lu lu;
    double *residuals, *change;
} run;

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
        largest = fmax(largest, fabs(r->change[k]));
        sum += r->change[k];
    }
    for (int k = 0; k < count * TG_NODES; k++) {
        const int v = r->members.variables[k / TG_NODES];
        const double cut = r->orbit->forms[v] == TG_AS_LOGARITHM ? fmin(1, 2 / largest) : 1;
        tg_orbit_nodes(r->orbit, piece, v)[k % TG_NODES] -= cut * r->change[k] * r->linear.units[v];
    }
    return isfinite(sum) ? largest : NAN;
}

static bool solve_piece(run *r, int piece, bool given_start) {
    for (int v = 0; v < r->orbit->variables; v++) {
        double *y = tg_orbit_nodes(r->orbit, piece, v);
        const double start =
            given_start
                ? y[0]
                : tg_orbit_nodes(r->orbit, tg_orbit_wrap(r->orbit, piece - 1), v)[TG_DEGREE];
        for (int node = 0; node < TG_NODES; node++)
            y[node] = start;
    }
    double step = INFINITY;
    for (int turn = 0; turn < MOST_TURNS && step > 1e-3; turn++)
        step = improve(r, piece, given_start);
    return step <= 1e-3;
}

bool tg_orbit_march(tg_orbit_equations *equations, tg_orbit *guess, int periods) {
    run r = {.equations = equations, .orbit = guess};
    tg_arena arena = {0};
    const size_t size = tg_node_place(guess->variables, 0);
    r.residuals = tg_arena_take(&arena, size, sizeof(double));
    r.change = tg_arena_take(&arena, size, sizeof(double));
    const bool ready = r.residuals && r.change && tg_members_of_present(&r.members, guess, &arena);
    bool going = ready && tg_linearised_set(&r.linear, equations, guess);
    for (int piece = 0; piece < periods * guess->pieces && going; piece++)
        going = solve_piece(&r, piece % guess->pieces, piece == 0);
    equations->out_of_memory |= !ready || r.lu.failed;
    tg_linearised_free(&r.linear);
    tg_chunked_lu_free(&r.lu);
    tg_arena_free(&arena);
    return going;
}
