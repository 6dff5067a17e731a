/* Whole fields pass between a simulation and a file in blocks of layers across the last axis, so
 * the host need not hold one. */
#ifndef TG_BLOCKS_H
#define TG_BLOCKS_H

#include "solver/simulation.h"

typedef struct {
    tg_simulation *sim;
    size_t layers, layer_cells, most; /* in the grid; in a layer; layers in a block */
    size_t first, count;              /* the layers of the block in hand */
    double *values;
    const double *expanded; /* the field in hand, if the grid is coarse */
} tg_blocks;

/* False if memory runs out. The caller frees `values`. */
bool tg_blocks_create(tg_blocks *blocks, tg_simulation *simulation);

/* Moves to the first or the next block; false past the last, and then it starts over. */
bool tg_blocks_next(tg_blocks *blocks);

/* In a team, the block is the leader's. A field is got from its first block on. */
void tg_blocks_get(tg_blocks *blocks, tg_view field);
void tg_blocks_put(tg_blocks *blocks, tg_view field);

#endif
