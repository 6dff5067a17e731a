/* The blocks are the strongly connected components of the graph of couplings. R. Tarjan (1972),
 * Depth-first search and linear graph algorithms, SIAM J. Comput. 1, 146-160. */
#include "theory/roots/diagonal_blocks.h"

#include <string.h>

static size_t jacobian_size(const tg_case *model) {
    return (size_t)model->species_count * (size_t)(model->species_count + model->term_count);
}

bool tg_diagonal_blocks_create(tg_diagonal_blocks *blocks, const tg_case *model,
                               const double *jacobian, tg_arena *arena) {
    const size_t n = (size_t)model->species_count, size = jacobian_size(model);
    *blocks = (tg_diagonal_blocks){.items = tg_arena_take(arena, n, sizeof(tg_diagonal_block)),
                                   .model = model,
                                   .jacobian = jacobian,
                                   .seen = tg_arena_take(arena, size, sizeof(double)),
                                   .couplings = tg_arena_take(arena, size, sizeof(tg_coupling)),
                                   .units = tg_arena_take(arena, n, sizeof(double)),
                                   .acts = tg_arena_take(arena, n * n, sizeof(bool)),
                                   .order = tg_arena_take(arena, 5 * n, sizeof(int))};
    if (!blocks->items || !blocks->seen || !blocks->couplings || !blocks->units || !blocks->acts ||
        !blocks->order)
        return false;
    blocks->block = blocks->order + n;
    blocks->place = blocks->block + n;
    blocks->reached = blocks->place + n;
    blocks->waiting = blocks->reached + n;
    return true;
}

/* The derivative of a reaction by a source: a species' density, or after those a delayed term. */
static const double *weight_of(const tg_diagonal_blocks *blocks, int reaction, int source) {
    const long n = blocks->model->species_count, terms = blocks->model->term_count;
    return blocks->jacobian +
           (source < n ? reaction * n + source : n * n + reaction * terms + source - n);
}

/* How many species the search has reached, has left waiting for a block, and has placed. */
typedef struct {
    int reached, waiting, placed;
} tally;

/* Returns how early the search reached the earliest waiting species that this one leads to. */
static int visit(tg_diagonal_blocks *blocks, int species, tally *so_far) {
    const int n = blocks->model->species_count, first = so_far->waiting;
    int earliest = blocks->reached[species] = ++so_far->reached;
    blocks->waiting[so_far->waiting++] = species;
    for (int other = 0; other < n; other++) {
        if (!blocks->acts[species * n + other] || blocks->block[other] >= 0)
            continue;
        const int found =
            blocks->reached[other] ? blocks->reached[other] : visit(blocks, other, so_far);
        earliest = found < earliest ? found : earliest;
    }
    if (earliest < blocks->reached[species])
        return earliest;
    blocks->items[blocks->count] = (tg_diagonal_block){.size = so_far->waiting - first,
                                                       .species = blocks->order + so_far->placed,
                                                       .units = blocks->units + so_far->placed};
    for (int k = first; k < so_far->waiting; k++) {
        const int member = blocks->order[so_far->placed++] = blocks->waiting[k];
        blocks->block[member] = blocks->count;
        blocks->place[member] = k - first;
    }
    blocks->count++;
    so_far->waiting = first;
    return earliest;
}

static void list_couplings(tg_diagonal_blocks *blocks) {
    const tg_case *model = blocks->model;
    const int n = model->species_count;
    tg_coupling *next = blocks->couplings;
    for (int b = 0; b < blocks->count; b++) {
        tg_diagonal_block *block = &blocks->items[b];
        block->couplings = next;
        for (int source = 0; source < n + model->term_count; source++) {
            const int species = tg_variable_species(model, source),
                      term = source < n ? -1 : source - n;
            for (int row = 0; row < block->size && blocks->block[species] == b; row++) {
                const double *weight = weight_of(blocks, block->species[row], source);
                if (*weight != 0)
                    *next++ = (tg_coupling){row, blocks->place[species], term,
                                            term < 0 ? -1 : model->terms[term].delay, weight};
            }
        }
        block->coupling_count = (int)(next - block->couplings);
    }
}

static void find_blocks(tg_diagonal_blocks *blocks) {
    const tg_case *model = blocks->model;
    const int n = model->species_count;
    memset(blocks->acts, 0, (size_t)n * (size_t)n * sizeof *blocks->acts);
    for (int s = 0; s < n; s++) {
        blocks->block[s] = -1;
        blocks->reached[s] = 0;
        for (int source = 0; source < n + model->term_count; source++)
            blocks->acts[tg_variable_species(model, source) * n + s] |=
                *weight_of(blocks, s, source) != 0;
    }
    blocks->count = 0;
    tally so_far = {0};
    for (int s = 0; s < n; s++) {
        if (!blocks->reached[s])
            visit(blocks, s, &so_far);
    }
    list_couplings(blocks);
}

bool tg_diagonal_blocks_update(tg_diagonal_blocks *blocks) {
    const size_t size = jacobian_size(blocks->model);
    if (blocks->count && memcmp(blocks->seen, blocks->jacobian, size * sizeof(double)) == 0)
        return false;
    bool rewired = blocks->count == 0;
    for (size_t k = 0; k < size; k++)
        rewired |= (blocks->seen[k] == 0) != (blocks->jacobian[k] == 0);
    memcpy(blocks->seen, blocks->jacobian, size * sizeof(double));
    if (rewired)
        find_blocks(blocks);
    return true;
}
