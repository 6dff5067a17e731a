/* A solution followed over a rectangle of two parameters. A *place* in the rectangle is a share of
 * each range, from 0 to 1. */
#ifndef TG_THEORY_PLANE_H
#define TG_THEORY_PLANE_H

#include "model/vary.h"
#include "theory/continuation.h"
#include "theory/solution.h"

/* The solution is kept at the nodes of a square lattice, with the first parameter fastest. A node
 * has four *ways*: up and down the first parameter, and then up and down the second. */
enum { TG_PLANE_SIDE = 101, TG_PLANE_NODES = TG_PLANE_SIDE * TG_PLANE_SIDE, TG_PLANE_WAYS = 4 };

/* What becomes of a node's solution on a way. */
typedef enum {
    TG_WAY_UNTRIED,
    TG_WAY_OPEN,  /* it arrives as the next node's */
    TG_WAY_ENDS,  /* it ends before the next node */
    TG_WAY_PARTED /* it arrives, but that node has another, which came round a cusp */
} tg_way;

/* A place at which the solution ends, on a way from a node, and the length of the straight stretch
 * before it on which it exists. */
typedef struct {
    double end[2], distance;
    int way;
} tg_shore;

typedef struct {
    tg_varied *varied;             /* with two parameters */
    tg_stability_problem *problem; /* of the varied case */
    tg_continuation *walk;         /* of both */
    const tg_variation *ranges;

    bool moves;       /* the state or the Jacobian depends on the parameters */
    bool *exists;     /* by node */
    tg_way *ways;     /* by node, by way */
    tg_shore *shores; /* a sample of those ways that end */
    int shore_count;
    const char *doubt; /* why the plane does not show one solution whole, or NULL */
    double *numbers;   /* by node: a solution's numbers */
    size_t size;       /* of those */
    double *trial;     /* work space for a state */
    double *cache;     /* a hash table of the places that were last asked for */
    size_t slots;      /* in it */
} tg_plane;

/* Follows a state from `start`, the values at which it is a solution, to every node that it
 * reaches. The caller sets the first four members and zeroes the rest. `solution` is work space,
 * and the plane lives in the arena. */
tg_status tg_plane_follow(tg_plane *plane, const double start[2], const double *state,
                          tg_solution *solution, tg_arena *arena, tg_error *error);

/* A parameter's value at a share of its range. */
double tg_range_value(const tg_variation *range, double share);
double tg_plane_value(const tg_plane *plane, int axis, double share);

void tg_plane_place(int node, double place[2]);

/* The next node on a way; -1 at the edge of the rectangle. */
int tg_plane_neighbour(int node, int way);

/* The solution at a node; false if it does not exist there. Many threads may call this. */
bool tg_plane_node(const tg_plane *plane, int node, tg_solution *solution);

/* The same at any place. It moves the varied case, so only one thread may call it. */
bool tg_plane_at(tg_plane *plane, const double place[2], tg_solution *solution);

/* Whether the lattice's cell at a place has different solutions at its corners, round a cusp. */
bool tg_plane_has_seam(const tg_plane *plane, const double place[2]);

/* Walks a node's state toward another node, and says whether it arrives. */
bool tg_plane_walk(tg_plane *plane, int from, int to, double precision);

#endif
