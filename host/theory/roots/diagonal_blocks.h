/* The irreducible blocks of the linear equations.
 *
 * Species share a block if each acts on the other, directly or through others. With the species in
 * the order of their blocks, the characteristic matrix is block triangular, so its roots are those
 * of the blocks, and what couples two blocks can be left out. */
#ifndef TG_THEORY_ROOTS_DIAGONAL_BLOCKS_H
#define TG_THEORY_ROOTS_DIAGONAL_BLOCKS_H

#include "base/arena.h"
#include "model/case.h"

/* A derivative that is not 0: of the reaction of the block's species `row`, by its `column`. */
typedef struct {
    int row, column;
    int term, delay; /* both -1 for the present density */
    const double *weight;
} tg_coupling;

typedef struct {
    int size, coupling_count;
    const int *species;
    const tg_coupling *couplings; /* those of one term stand together */
    double *units;                /* by species of the block; bounds.c sets and uses them */
} tg_diagonal_block;

typedef struct {
    int count;
    tg_diagonal_block *items;

    const tg_case *model;
    const double *jacobian; /* as linear.h lays it out */
    double *seen;           /* the Jacobian at the last update */
    tg_coupling *couplings;
    double *units;
    bool *acts; /* by species, by species: whether the first is in the reaction of the second */
    int *order, *block, *place, *reached, *waiting;
} tg_diagonal_blocks;

/* False if memory runs out. */
bool tg_diagonal_blocks_create(tg_diagonal_blocks *blocks, const tg_case *model,
                               const double *jacobian, tg_arena *arena);

/* Follows the Jacobian, and says whether it has changed since the last call. */
bool tg_diagonal_blocks_update(tg_diagonal_blocks *blocks);

#endif
