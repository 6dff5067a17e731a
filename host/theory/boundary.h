/* The lines in a plane of parameters on which a solution ends. */
#ifndef TG_THEORY_BOUNDARY_H
#define TG_THEORY_BOUNDARY_H

#include "theory/ending.h"
#include "theory/plane.h"

/* One line, along which it ends for the same reason. Its points lie on the lines of the lattice. */
typedef struct {
    size_t count;
    tg_ending *points;
} tg_boundary;

/* They live in the arena. False if memory runs out. */
bool tg_boundaries_find(tg_plane *plane, tg_arena *arena, tg_boundary **found, int *count);

#endif
