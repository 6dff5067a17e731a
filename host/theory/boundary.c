/* Each way on which the solution ends gives one point. As in marching squares, the points on the
 * sides of one cell of the lattice are then joined. */
#include "theory/boundary.h"

#include <math.h>

enum { SIDE = TG_PLANE_SIDE, WAYS = TG_PLANE_WAYS };

typedef struct {
    tg_ending ending;
    int cells[2]; /* the first corners of the cells on each side of its way */
    int links[2]; /* the points that it is joined to in those, or -1 */
    bool taken;
} point;
typedef TG_LIST(point) points;

/* The walk starts a node further back if it can, since an end is judged by its approach. */
static bool add_point(tg_plane *plane, int node, int way, tg_arena *arena, points *all) {
    const int next = tg_plane_neighbour(node, way), low = next < node ? next : node;
    const bool further = plane->ways[WAYS * node + (way ^ 1)] == TG_WAY_OPEN;
    point found = {.cells = {low, low - (way < 2 ? SIDE : 1)}, .links = {-1, -1}};
    tg_plane_walk(plane, further ? tg_plane_neighbour(node, way ^ 1) : node, next, 1e-10);
    if (plane->walk->nodes.failed || !tg_ending_examine(plane->walk, arena, &found.ending))
        return false;
    /* It can arrive, and yet have no derivatives there. */
    found.ending.kind = found.ending.kind == TG_GOES_ON ? TG_SINGULAR : found.ending.kind;
    TG_APPEND(all, found);
    return !all->failed;
}

static bool are_alike(const tg_plane *plane, const tg_ending *a, const tg_ending *b) {
    bool alike = a->kind == b->kind;
    for (int s = 0; s < plane->problem->state_size && alike && a->kind == TG_DIES_OUT; s++)
        alike = (a->joined[s] == 0) == (b->joined[s] == 0);
    return alike;
}

/* Joins a point, in one of its cells, to the nearest that is still free there. */
static void join(const tg_plane *plane, const points *all, int from, int side) {
    point *own = &all->items[from];
    double least = INFINITY;
    int best = -1;
    for (int k = 0; k < 2 * (int)all->count && own->links[side] < 0; k++) {
        const point *other = &all->items[k / 2];
        if (other->cells[k % 2] != own->cells[side] || other->links[k % 2] >= 0 ||
            (other->cells[0] == own->cells[0] && other->cells[1] == own->cells[1]) ||
            !are_alike(plane, &own->ending, &other->ending))
            continue;
        double distance = 0;
        for (int axis = 0; axis < 2; axis++)
            distance = hypot(distance, (other->ending.values[axis] - own->ending.values[axis]) /
                                           (plane->ranges[axis].high - plane->ranges[axis].low));
        best = distance < least ? k : best;
        least = fmin(least, distance);
    }
    if (best >= 0) {
        own->links[side] = best / 2;
        all->items[best / 2].links[best % 2] = from;
    }
}

/* Copies the points of one line, and for a loop its first again. */
static size_t follow(const points *all, int first, tg_ending *line) {
    size_t count = 0;
    const int *links = NULL;
    for (int at = first; at >= 0;) {
        all->items[at].taken = true;
        line[count++] = all->items[at].ending;
        links = all->items[at].links;
        at = links[0] >= 0 && !all->items[links[0]].taken   ? links[0]
             : links[1] >= 0 && !all->items[links[1]].taken ? links[1]
                                                            : -1;
    }
    if (count > 2 && (links[0] == first || links[1] == first))
        line[count++] = line[0];
    return count;
}

bool tg_boundaries_find(tg_plane *plane, tg_arena *arena, tg_boundary **found, int *count) {
    points all = {0};
    bool done = true;
    for (int k = 0; k < WAYS * TG_PLANE_NODES && done; k++)
        done = plane->ways[k] != TG_WAY_ENDS || add_point(plane, k / WAYS, k % WAYS, arena, &all);
    tg_ending *lines = tg_arena_take(arena, 2 * all.count, sizeof *lines);
    *found = tg_arena_take(arena, all.count, sizeof **found);
    *count = 0;
    done = done && lines && *found;
    for (int k = 0; k < 2 * (int)all.count && done; k++)
        join(plane, &all, k / 2, k % 2);
    /* The first round starts at loose ends, and the second takes the loops. */
    for (size_t k = 0; k < 2 * all.count && done; k++) {
        const point *first = &all.items[k % all.count];
        if (first->taken || (k < all.count && first->links[0] >= 0 && first->links[1] >= 0))
            continue;
        const tg_boundary line = {follow(&all, (int)(k % all.count), lines), lines};
        (*found)[(*count)++] = line;
        lines += line.count;
    }
    free(all.items);
    return done;
}
