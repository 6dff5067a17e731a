#include "solver/blocks.h"

#include "grid/grid.h"

#include <stdlib.h>

enum { CELLS = 1 << 15 }; /* in a block: it stays in cache */

bool tg_blocks_create(tg_blocks *blocks, tg_simulation *sim) {
    const tg_case *model = sim->model;
    *blocks = (tg_blocks){.sim = sim, .layers = tg_case_cells(model, model->dimensions - 1)};
    blocks->layer_cells = (size_t)tg_grid_cells(model) / blocks->layers;
    blocks->most = CELLS / blocks->layer_cells + 1;
    blocks->values = calloc(blocks->most * blocks->layer_cells, sizeof(double));
    return blocks->values != NULL;
}

bool tg_blocks_next(tg_blocks *blocks) {
    blocks->first += blocks->count;
    const size_t left = blocks->layers - blocks->first;
    blocks->count = left < blocks->most ? left : blocks->most;
    blocks->first = left ? blocks->first : 0;
    return left > 0;
}

void tg_blocks_get(tg_blocks *blocks, tg_view field) {
    tg_device_read(blocks->sim->device, field, blocks->first * blocks->layer_cells,
                   blocks->count * blocks->layer_cells, blocks->values);
}

void tg_blocks_put(tg_blocks *blocks, tg_view field) {
    tg_device_write(blocks->sim->device, field, blocks->first * blocks->layer_cells,
                    blocks->count * blocks->layer_cells, blocks->values);
}
