#include "theory/orbits/core/collocation.h"

bool tg_members_create(tg_members *members, int variables, tg_arena *arena) {
    *members = (tg_members){.variables = tg_arena_take(arena, (size_t)variables, sizeof(int)),
                            .places = tg_arena_take(arena, (size_t)variables, sizeof(int)),
                            .damping = tg_arena_take(arena, (size_t)variables, sizeof(double))};
    for (int v = 0; members->places && v < variables; v++)
        members->places[v] = -1;
    return members->variables && members->places && members->damping;
}

void tg_members_add(tg_members *members, int variable, double damping) {
    members->variables[members->count] = variable;
    members->damping[members->count] = damping;
    members->places[variable] = members->count++;
}

bool tg_members_of_present(tg_members *members, const tg_orbit *orbit, tg_arena *arena) {
    if (!tg_members_create(members, orbit->variables, arena))
        return false;
    for (int v = 0; v < orbit->variables; v++) {
        if (orbit->forms[v] != TG_AS_ABSENT)
            tg_members_add(members, v, 0);
    }
    return true;
}

typedef struct {
    const tg_linearised *linear;
    const tg_members *members;
    int piece;
    bool periodic;
    tg_chunked_lu *matrix;
} assembly;

static int chunk_of(const assembly *a, int piece, int member) {
    return member + (a->periodic ? tg_orbit_wrap(a->linear->orbit, piece) * a->members->count : 0);
}

static void add_reads(const assembly *a, int row, size_t place, int variable, double factor) {
    const tg_linearised *linear = a->linear;
    const double *past = tg_linearised_past(linear, place, variable);
    for (size_t k = linear->first_read[place]; k < linear->first_read[place + 1]; k++) {
        const tg_read *read = &linear->reads.items[k];
        const int source = a->members->places[linear->model->terms[read->term].species];
        if (past[read->term] == 0 || source < 0 || (!a->periodic && read->piece != a->piece))
            continue;
        double *entries = tg_chunked_lu_at(a->matrix, row, chunk_of(a, read->piece, source));
        for (int j = 0; j < TG_NODES; j++)
            entries[j] -= factor * past[read->term] * read->weights[j];
    }
}

static void add_row(const assembly *a, int member, int node) {
    const tg_linearised *linear = a->linear;
    const int variable = a->members->variables[member], chunk = chunk_of(a, a->piece, member),
              row = chunk * TG_NODES + node;
    const size_t place = tg_node_place(a->piece, node);
    const double mass = linear->masses[variable],
                 factor =
                     node ? linear->orbit->period * tg_orbit_width(linear->orbit, a->piece) : 1;
    double *own = tg_chunked_lu_at(a->matrix, row, chunk);
    for (int j = 0; j < TG_NODES && node; j++)
        own[j] += mass * tg_basis_slopes[node][j];
    own[node] += node ? factor * mass * a->members->damping[member] : 1;
    const double *now = tg_linearised_now(linear, place, variable);
    for (int other = 0; other < a->members->count && (node || a->periodic); other++) {
        const double slope = now[a->members->variables[other]];
        if (slope != 0)
            tg_chunked_lu_at(a->matrix, row,
                             chunk_of(a, a->piece - (node == 0), other))[node ? node : TG_DEGREE] -=
                factor * slope;
    }
    add_reads(a, row, place, variable, factor);
}

void tg_collocation_add(const tg_linearised *linear, const tg_members *members, int piece,
                        bool periodic, tg_chunked_lu *matrix) {
    const assembly a = {linear, members, piece, periodic, matrix};
    for (int member = 0; member < members->count; member++) {
        for (int node = 0; node < TG_NODES; node++)
            add_row(&a, member, node);
    }
}

void tg_collocation_residuals(const tg_orbit_equations *equations, const tg_linearised *linear,
                              const tg_members *members, int piece, const double *results,
                              double *residuals) {
    const tg_orbit *orbit = linear->orbit;
    const double duration = orbit->period * tg_orbit_width(orbit, piece);
    for (int member = 0; member < members->count; member++) {
        const int v = members->variables[member];
        const double *y = tg_orbit_nodes(orbit, piece, v), mass = tg_orbit_mass(equations, v);
        for (int node = 0; node < TG_NODES; node++) {
            const double result =
                results[tg_node_place(piece, node) * (size_t)orbit->variables + (size_t)v];
            *residuals++ =
                (node ? mass * tg_basis_slope(y, node) - duration * result : y[0] - result) /
                linear->units[v];
        }
    }
}
