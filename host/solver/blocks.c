#include "solver/blocks.h"

#include "grid/grid.h"

#include <stdlib.h>
#include <string.h>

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
    tg_simulation *sim = blocks->sim;
    if (sim->coarse.level) {
        if (blocks->first == 0)
            blocks->expanded = tg_regrid_expand(sim, field);
        memcpy(blocks->values, blocks->expanded + blocks->first * blocks->layer_cells,
               blocks->count * blocks->layer_cells * sizeof(double));
        return;
    }
    const int ranks = sim->team ? sim->team->size : 1, own = sim->team ? sim->team->rank : 0;
    for (int rank = 0; rank < ranks; rank++) {
        const size_t start = tg_slab_start(blocks->layers, rank, ranks),
                     end = tg_slab_start(blocks->layers, rank + 1, ranks);
        const size_t from = start > blocks->first ? start : blocks->first,
                     to = end < blocks->first + blocks->count ? end : blocks->first + blocks->count;
        if (from >= to)
            continue;
        double *values = blocks->values + (from - blocks->first) * blocks->layer_cells;
        const size_t count = (to - from) * blocks->layer_cells;
        if (rank == own)
            tg_device_read(sim->device, field,
                           (from - start + (size_t)sim->shape.from) * blocks->layer_cells, count,
                           values);
        if (rank > 0)
            tg_team_swap(sim->team, values, rank == own ? 0 : -1, values, own == 0 ? rank : -1,
                         count);
    }
}

/* Halos are filled too. A slab is a run of the grid's layers, or up to three where its
 * ends meet. */
void tg_blocks_put(tg_blocks *blocks, tg_view field) {
    const tg_simulation *sim = blocks->sim;
    const long layers = sim->shape.cells[sim->model->dimensions ? sim->model->dimensions - 1 : 0];
    tg_team_broadcast(sim->team, blocks->values, blocks->count * blocks->layer_cells, 0);
    for (long turn = -1; turn <= 1; turn++) {
        const long first = (long)blocks->first + turn * sim->shape.total - sim->shape.first,
                   end = first + (long)blocks->count;
        const long from = first > 0 ? first : 0, to = end < layers ? end : layers;
        if (from < to)
            tg_device_write(sim->device, field, (size_t)from * blocks->layer_cells,
                            (size_t)(to - from) * blocks->layer_cells,
                            blocks->values + (size_t)(from - first) * blocks->layer_cells);
    }
}
