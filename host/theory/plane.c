/* The solution spreads from its start through the lattice, breadth first, by a walk
 * (continuation.h) from each node to its neighbours. Within a cell whose four sides are open it is
 * corrected from the corners' mean, and in any other it is walked from a corner. */
#include "theory/plane.h"

#include "base/error.h"
#include "base/hash.h"

#include <math.h>
#include <string.h>

enum { SIDE = TG_PLANE_SIDE, NODES = TG_PLANE_NODES, CACHED_NUMBERS = 4000000, SHORE_STRIDE = 4 };

/* A slot of the cache holds a place; 1 if the solution exists there, -1 if not and 0 while the slot
 * is empty; and the solution's numbers. */
enum { SLOT_EXISTS = 2, SLOT_NUMBERS };

/* As a share of the ranges: how near to its end the solution can be had. */
#define PRECISION 1e-7

double tg_range_value(const tg_variation *range, double share) {
    return share >= 1 ? range->high : range->low + fmax(share, 0) * (range->high - range->low);
}

double tg_plane_value(const tg_plane *plane, int axis, double share) {
    return tg_range_value(&plane->ranges[axis], share);
}

static tg_status move_to(tg_plane *plane, const double place[2], tg_error *error) {
    return tg_varied_set(
        plane->varied,
        (double[]){tg_plane_value(plane, 0, place[0]), tg_plane_value(plane, 1, place[1])}, error);
}

void tg_plane_place(int node, double place[2]) {
    const int row = node / SIDE;
    place[0] = (double)(node % SIDE) / (SIDE - 1);
    place[1] = (double)row / (SIDE - 1);
}

int tg_plane_neighbour(int node, int way) {
    const int i = node % SIDE + (way == 0) - (way == 1), j = node / SIDE + (way == 2) - (way == 3);
    return i >= 0 && i < SIDE && j >= 0 && j < SIDE ? i + SIDE * j : -1;
}

/* A solution's numbers start with its state. */
static double *state_of(const tg_plane *plane, int node) {
    return plane->numbers + (size_t)node * plane->size;
}

bool tg_plane_node(const tg_plane *plane, int node, tg_solution *solution) {
    tg_solution_load(solution, state_of(plane, node));
    return plane->exists[node];
}

static bool walk_between(tg_plane *plane, const double from[2], const double to[2],
                         const double *state, double precision) {
    double values[2][2], length = DBL_EPSILON;
    for (int axis = 0; axis < 2; axis++) {
        values[0][axis] = tg_plane_value(plane, axis, from[axis]);
        values[1][axis] = tg_plane_value(plane, axis, to[axis]);
        length = fmax(length, fabs(to[axis] - from[axis]));
    }
    return tg_continuation_walk(plane->walk, values[0], values[1], state, 1 / length, precision,
                                NULL) == TG_OK &&
           tg_continuation_last(plane->walk)[0] == 1;
}

bool tg_plane_walk(tg_plane *plane, int from, int to, double precision) {
    double places[2][2];
    tg_plane_place(from, places[0]);
    tg_plane_place(to, places[1]);
    return walk_between(plane, places[0], places[1], state_of(plane, from), precision);
}

/* Carries a solution that stands at `from` to `to`, and linearises it there. */
static bool carry(tg_plane *plane, const double from[2], const double to[2],
                  tg_solution *solution) {
    if ((plane->moves && !walk_between(plane, from, to, solution->state, PRECISION)) ||
        move_to(plane, to, NULL) != TG_OK)
        return false;
    if (plane->moves)
        return tg_solution_set(solution, plane->problem, tg_continuation_last(plane->walk) + 1);
    tg_solution_set_transport(solution, plane->varied->model);
    return true;
}

/* Whether an entry lies among those of a cell's corners. */
static bool lies_between(const tg_plane *plane, const int corners[4], int entry, double value) {
    bool above = false, below = false;
    for (int k = 0; k < 4; k++) {
        above |= value >= state_of(plane, corners[k])[entry];
        below |= value <= state_of(plane, corners[k])[entry];
    }
    return above && below;
}

static int orientation_at(tg_plane *plane, int node) {
    double place[2];
    tg_plane_place(node, place);
    return move_to(plane, place, NULL) == TG_OK
               ? plane->problem->kind->orientation(plane->problem, state_of(plane, node))
               : 1;
}

/* `shares` is the place within the cell. False unless the correction is slight beside the change
 * across the cell. A state that bends too much for that must lie among the corners', and have their
 * orientation, which its nearest rival has not. */
static bool interpolate(tg_plane *plane, const int corners[4], const double shares[2],
                        const double place[2], tg_solution *solution) {
    const int n = plane->problem->state_size;
    for (int s = 0; s < n; s++) {
        double x[4];
        for (int k = 0; k < 4; k++)
            x[k] = state_of(plane, corners[k])[s];
        const double low = x[0] + shares[0] * (x[1] - x[0]),
                     high = x[2] + shares[0] * (x[3] - x[2]);
        solution->state[s] = plane->trial[s] = low + shares[1] * (high - low);
        plane->trial[n + s] = 0.02 * (fabs(x[3] - x[0]) + fabs(x[2] - x[1])) + 1e-9 * fabs(x[0]);
    }
    if (move_to(plane, place, NULL) != TG_OK ||
        !plane->problem->kind->correct(plane->problem, solution->state))
        return false;
    bool near = true;
    for (int s = 0; s < n; s++) {
        const bool slight = fabs(solution->state[s] - plane->trial[s]) <= plane->trial[n + s];
        if (!slight && !lies_between(plane, corners, s, solution->state[s]))
            return false;
        near &= slight;
    }
    if (!near) {
        const int own = plane->problem->kind->orientation(plane->problem, solution->state);
        if (own == 0 || orientation_at(plane, corners[0]) != own ||
            orientation_at(plane, corners[3]) != own || move_to(plane, place, NULL) != TG_OK)
            return false;
    }
    return tg_solution_set(solution, plane->problem, solution->state);
}

/* The first corner of the cell that holds a place. */
static int cell_of(const double place[2], double shares[2]) {
    int at[2];
    for (int axis = 0; axis < 2; axis++) {
        const double along = fmin(fmax(place[axis], 0), 1) * (SIDE - 1);
        at[axis] = (int)fmin(along, SIDE - 2);
        shares[axis] = along - at[axis];
    }
    return at[0] + SIDE * at[1];
}

/* Where the solution ends in a cell, only the corners from which it does so count. The others may
 * hold another solution. */
static bool solve_at(tg_plane *plane, const double place[2], tg_solution *solution) {
    double shares[2];
    const int first = cell_of(place, shares),
              corners[] = {first, first + 1, first + SIDE, first + SIDE + 1};
    bool ends[4], any_ends = false, open = plane->moves;
    for (int k = 0; k < 4; k++) {
        const tg_way *ways = plane->ways + (long)TG_PLANE_WAYS * corners[k];
        any_ends |= ends[k] = ways[k % 2] == TG_WAY_ENDS || ways[2 + k / 2] == TG_WAY_ENDS;
        open &= ways[k % 2] == TG_WAY_OPEN && ways[2 + k / 2] == TG_WAY_OPEN;
    }
    if (open && interpolate(plane, corners, shares, place, solution))
        return true;
    for (int k = 0; k < 4; k++) {
        double from[2];
        tg_plane_place(corners[k], from);
        if (ends[k] == any_ends && tg_plane_node(plane, corners[k], solution) &&
            carry(plane, from, place, solution))
            return true;
    }
    return false;
}

bool tg_plane_has_seam(const tg_plane *plane, const double place[2]) {
    double shares[2];
    const int first = cell_of(place, shares);
    for (int k = 0; k < 8; k++) {
        const int corner = k / 2, node = first + corner % 2 + SIDE * (corner / 2),
                  way = k % 2 ? 2 + corner / 2 : corner % 2;
        if (plane->ways[TG_PLANE_WAYS * node + way] >= TG_WAY_ENDS &&
            plane->exists[tg_plane_neighbour(node, way)])
            return true;
    }
    return false;
}

/* The cache pays because neighbouring cells of a search share samples, and so do all modes. */
bool tg_plane_at(tg_plane *plane, const double place[2], tg_solution *solution) {
    const size_t slot_size = SLOT_NUMBERS + (size_t)solution->size;
    double *slot = plane->cache + tg_hash(0, place, 2 * sizeof *place) % plane->slots * slot_size;
    if (slot[SLOT_EXISTS] == 0 || slot[0] != place[0] || slot[1] != place[1]) {
        slot[0] = place[0];
        slot[1] = place[1];
        slot[SLOT_EXISTS] = solve_at(plane, place, solution) ? 1 : -1;
        tg_solution_store(solution, slot + SLOT_NUMBERS);
    }
    tg_solution_load(solution, slot + SLOT_NUMBERS);
    return slot[SLOT_EXISTS] > 0;
}

/* Whether a state that was carried from one node to another is the one that is there. */
static bool agrees(const tg_plane *plane, int from, int to, const double *state) {
    bool same = true;
    for (int s = 0; s < plane->problem->state_size; s++) {
        const double there = state_of(plane, to)[s];
        same &= fabs(state[s] - there) <= 1e-5 * fmax(fabs(there), fabs(state_of(plane, from)[s]));
    }
    return same || plane->walk->on_line;
}

/* Sets a way's fate. True if it reaches a node that had no solution. */
static bool try_way(tg_plane *plane, int node, int way, tg_solution *solution) {
    const int next = tg_plane_neighbour(node, way);
    tg_way *fate = &plane->ways[TG_PLANE_WAYS * node + way];
    if (next < 0 || *fate != TG_WAY_UNTRIED)
        return false;
    double from[2], to[2];
    tg_plane_place(node, from);
    tg_plane_place(next, to);
    tg_plane_node(plane, node, solution);
    const bool known = plane->exists[next];
    *fate = (known && !plane->moves)                               ? TG_WAY_OPEN
            : !carry(plane, from, to, solution)                    ? TG_WAY_ENDS
            : !known || agrees(plane, node, next, solution->state) ? TG_WAY_OPEN
                                                                   : TG_WAY_PARTED;
    if (*fate != TG_WAY_OPEN)
        return false;
    plane->ways[TG_PLANE_WAYS * next + (way ^ 1)] = TG_WAY_OPEN;
    if (!known)
        tg_solution_store(solution, state_of(plane, next));
    plane->exists[next] = true;
    return !known;
}

/* A walk may go astray from a node at which the equations do not fix the state, as on an edge where
 * a rate is 0. That means nothing if the next node was reached by another way. */
static void review_way(tg_plane *plane, int node, int way) {
    tg_way *fate = &plane->ways[TG_PLANE_WAYS * node + way];
    const int next = tg_plane_neighbour(node, way);
    if (*fate < TG_WAY_ENDS || !plane->exists[next])
        return;
    if (orientation_at(plane, node) == 0 || orientation_at(plane, next) == 0)
        *fate = TG_WAY_UNTRIED;
    else if (*fate == TG_WAY_PARTED &&
             plane->ways[TG_PLANE_WAYS * next + (way ^ 1)] == TG_WAY_PARTED)
        plane->doubt =
            "the state takes two values in part of the rectangle, round a cusp, and only "
            "one is shown at each place; start from values at which both exist";
}

/* Takes the ways that end in every few rows and columns. The stretch goes a node back if it can. */
static bool find_shores(tg_plane *plane, tg_arena *arena) {
    int most = 0;
    for (int k = 0; k < TG_PLANE_WAYS * NODES; k++)
        most += plane->ways[k] == TG_WAY_ENDS;
    if (!TG_TAKE(arena, plane->shores, (size_t)most + 1))
        return false;
    for (int k = 0; k < TG_PLANE_WAYS * NODES; k++) {
        const int node = k / TG_PLANE_WAYS, way = k % TG_PLANE_WAYS;
        if (plane->ways[k] != TG_WAY_ENDS ||
            (way < 2 ? node / SIDE : node % SIDE) % SHORE_STRIDE != 1)
            continue;
        tg_plane_walk(plane, node, tg_plane_neighbour(node, way), PRECISION);
        if (plane->walk->nodes.failed)
            return false;
        const double share = tg_continuation_last(plane->walk)[0];
        tg_shore *shore = &plane->shores[plane->shore_count++];
        *shore = (tg_shore){.way = way,
                            .distance = (share + (plane->ways[k ^ 1] == TG_WAY_OPEN)) / (SIDE - 1)};
        tg_plane_place(node, shore->end);
        shore->end[way / 2] += (way % 2 ? -share : share) / (SIDE - 1);
    }
    return true;
}

tg_status tg_plane_follow(tg_plane *plane, const double start[2], const double *state,
                          tg_solution *solution, tg_arena *arena, tg_error *error) {
    tg_stability_problem *problem = plane->problem;
    plane->size = (size_t)solution->size;
    const size_t slot_size = SLOT_NUMBERS + plane->size;
    plane->numbers = tg_arena_take(arena, NODES * plane->size, sizeof(double));
    plane->exists = tg_arena_take(arena, NODES, sizeof(bool));
    plane->ways = tg_arena_take(arena, (size_t)NODES * TG_PLANE_WAYS, sizeof(tg_way));
    plane->trial = tg_arena_take(arena, 2 * (size_t)problem->state_size, sizeof(double));
    plane->slots = CACHED_NUMBERS / slot_size + 1;
    plane->cache = tg_arena_take(arena, plane->slots * slot_size, sizeof(double));
    int *queue = tg_arena_take(arena, NODES, sizeof(int)), count = 0;
    if (!plane->numbers || !plane->exists || !plane->ways || !plane->trial || !plane->cache ||
        !queue)
        return TG_NO_MEMORY(error);
    double from[2], to[2];
    for (int k = 0; k < 2; k++) {
        from[k] =
            (start[k] - plane->ranges[k].low) / (plane->ranges[k].high - plane->ranges[k].low);
        plane->moves |= problem->kind->depends_on(problem, plane->varied, k);
    }
    /* Ranges that make the case invalid are refused here, with the reason. */
    for (int corner = 0; corner < 4; corner++)
        TG_TRY(move_to(plane, (double[]){corner & 1, corner >> 1}, error));
    for (int corner = 0; corner < 4; corner++) {
        const int node = cell_of(from, to) + corner % 2 + SIDE * (corner / 2);
        tg_plane_place(node, to);
        TG_TRY(move_to(plane, from, error));
        tg_solution_set(solution, problem, state);
        plane->exists[node] = carry(plane, from, to, solution);
        tg_solution_store(solution, state_of(plane, node));
        if (plane->exists[node])
            queue[count++] = node;
    }
    for (int n = 0; n < TG_PLANE_WAYS * count; n++) {
        if (try_way(plane, queue[n / TG_PLANE_WAYS], n % TG_PLANE_WAYS, solution))
            queue[count++] = tg_plane_neighbour(queue[n / TG_PLANE_WAYS], n % TG_PLANE_WAYS);
    }
    for (int k = 0; k < TG_PLANE_WAYS * NODES; k++)
        review_way(plane, k / TG_PLANE_WAYS, k % TG_PLANE_WAYS);
    if (plane->walk->nodes.failed || !find_shores(plane, arena))
        return TG_NO_MEMORY(error);
    return count ? TG_OK
                 : TG_FAIL(error, TG_INVALID,
                           "the %s exists in too little of these ranges; narrow them "
                           "about the case's own values",
                           problem->kind->noun);
}
