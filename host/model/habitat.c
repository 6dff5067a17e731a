#include "model/habitat.h"

#include "base/hash.h"
#include "base/system.h"
#include "model/gaps.h"
#include "model/refusal.h"

#include <math.h>
#include <stdio.h>

tg_scope tg_habitat_scope(const tg_case *model, size_t cell) {
    tg_scope scope = {.parameters = model->values, .maps = model->map_values, .cell = cell};
    for (int axis = 0; axis < model->dimensions; axis++) {
        const size_t cells = tg_case_cells(model, axis);
        scope.position[axis] =
            ((double)(cell % cells) + 0.5) * (model->axes[axis].length.value / (double)cells);
        cell /= cells;
    }
    return scope;
}

tg_position tg_habitat_position(const tg_case *model, size_t cell) {
    const tg_scope scope = tg_habitat_scope(model, cell);
    tg_position position = {""};
    for (int axis = 0, size = 0; axis < model->dimensions && axis < 3; axis++)
        size += tg_format(position.text + size, sizeof position.text - (size_t)size, "%s%c = %.6g",
                          axis ? ", " : "", 'x' + axis, scope.position[axis]);
    return position;
}

void tg_habitat_blank(const tg_case *model, size_t first, size_t count, double *values) {
    for (size_t n = 0; model->habitat.cells && n < count; n++)
        values[n] = model->habitat.cells[first + n] ? values[n] : NAN;
}

bool tg_habitat_is_uneven(const tg_case *model) {
    bool uneven = model->habitat.inside.expr != NULL;
    for (int s = 0; s < model->species_count; s++)
        uneven |= tg_species_diffusion_varies(model, s);
    return uneven;
}

/* Also allocates the flags of the cells, which depend on the size of the grid as the maps do. */
static tg_status load_maps(tg_case *model, size_t cells, tg_error *error) {
    if (model->habitat.inside.expr &&
        !(model->habitat.cells = tg_arena_take(&model->arena, cells, sizeof(bool))))
        return TG_NO_MEMORY(error);
    for (int n = 0; n < model->map_count; n++) {
        double *values = tg_arena_take(&model->arena, cells, sizeof *values);
        if (!values)
            return TG_NO_MEMORY(error);
        TG_TRY(model->services->load_map(model, &model->maps[n], values, error));
        model->map_values[n] = values;
        model->maps[n].checksum = tg_hash(0, values, cells * sizeof *values);
    }
    return TG_OK;
}

static tg_status find_inside(tg_case *model, size_t cells, tg_error *error) {
    tg_quantity *inside = &model->habitat.inside;
    inside->value = inside->expr ? 0 : (double)cells;
    model->habitat.inside_by_gap = 0;
    for (size_t cell = cells; inside->expr && cell-- > 0;) {
        const tg_scope scope = tg_habitat_scope(model, cell);
        const tg_verdict verdict = tg_gaps_judge(inside->expr, &scope, model->map_count);
        model->habitat.cells[cell] = verdict != TG_FAILS;
        model->habitat.inside_by_gap += verdict == TG_HOLDS_BY_A_GAP;
        inside->value += model->habitat.cells[cell];
        model->habitat.first = model->habitat.cells[cell] ? cell : model->habitat.first;
    }
    return inside->value > 0
               ? TG_OK
               : TG_REFUSE(model, inside->place, error,
                           "domain.inside holds at no cell's centre, so the habitat is empty");
}

static bool is_read(const tg_case *model, int map) {
    for (int s = 0; s < model->species_count; s++) {
        const tg_species *species = &model->species[s];
        const tg_expr *formulas[] = {species->reaction, species->history, species->initial,
                                     species->diffusion.expr};
        for (int n = 0; n < 4 + model->impulse_count; n++) {
            const tg_expr *formula = n < 4 ? formulas[n] : model->impulses[n - 4].set[s];
            if (formula && tg_expr_mentions(formula, TG_MAP, map))
                return true;
        }
    }
    return false;
}

static tg_status check_map(tg_case *model, int n, size_t cells, tg_error *error) {
    tg_map *map = &model->maps[n];
    const bool read = is_read(model, n);
    map->low = INFINITY;
    map->high = -INFINITY;
    for (size_t cell = 0; cell < cells && read; cell++) {
        const double value = model->map_values[n][cell];
        if (!tg_habitat_has(model, cell))
            continue;
        if (!isfinite(value)) {
            return TG_REFUSE(model, map->place, error,
                             "the map '%s' has a gap (a fill value) inside the habitat, at %s; "
                             "fill it, or leave such cells out with domain.inside: %s == %s",
                             map->name, tg_habitat_position(model, cell).text, map->name,
                             map->name);
        }
        map->low = fmin(map->low, value);
        map->high = fmax(map->high, value);
    }
    return TG_OK;
}

static tg_status check_diffusion(tg_case *model, tg_species *species, size_t cells,
                                 tg_error *error) {
    species->diffusion.value = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        const tg_scope scope = tg_habitat_scope(model, cell);
        const double value =
            tg_habitat_has(model, cell) ? tg_expr_evaluate(species->diffusion.expr, &scope) : 0;
        if (!(value >= 0 && isfinite(value))) {
            return TG_REFUSE(
                model, species->diffusion.place, error,
                "species.%s.diffusion is %g at %s, but must be finite and cannot be negative",
                species->name, value, tg_habitat_position(model, cell).text);
        }
        species->diffusion.value = fmax(species->diffusion.value, value);
    }
    return TG_OK;
}

tg_status tg_habitat_evaluate(tg_case *model, tg_error *error) {
    if (!model->map_count && !tg_habitat_is_uneven(model))
        return TG_OK;
    const tg_axis *axes = model->axes;
    const double sizes[] = {axes[0].cells.value,  axes[1].cells.value,  axes[2].cells.value,
                            axes[0].length.value, axes[1].length.value, axes[2].length.value};
    /* The maps depend only on the numbers of cells, which are the first half of `sizes`. */
    const uint64_t grid = tg_hash(0, sizes, sizeof sizes / 2);
    uint64_t key =
        tg_case_digest(tg_hash(0, sizes, sizeof sizes), model, model->habitat.inside.expr);
    for (int s = 0; s < model->species_count; s++)
        key = tg_species_diffusion_varies(model, s)
                  ? tg_case_digest(key, model, model->species[s].diffusion.expr)
                  : key;
    if (key == model->habitat.key)
        return TG_OK;
    model->habitat.key = 0;
    const double count = tg_case_cell_count(model),
                 bytes = 8 * count * (4.0 * model->species_count + model->map_count);
    /* MPI ranks divide the species' fields among them, but each holds the whole habitat. So only
     * the habitat must fit here. */
    if (8 * count * (1 + model->map_count) > tg_memory_available())
        return TG_REFUSE(model, axes[0].cells.place, error,
                         "%.4g cells need over %s of memory. Use fewer cells", count,
                         tg_phrase_bytes(bytes).text);
    const size_t cells = (size_t)count;
    if (grid != model->habitat.grid) {
        model->habitat.grid = 0;
        TG_TRY(load_maps(model, cells, error));
        model->habitat.grid = grid;
    }
    TG_TRY(find_inside(model, cells, error));
    for (int n = 0; n < model->map_count; n++)
        TG_TRY(check_map(model, n, cells, error));
    for (int s = 0; s < model->species_count; s++) {
        if (tg_species_diffusion_varies(model, s))
            TG_TRY(check_diffusion(model, &model->species[s], cells, error));
    }
    model->habitat.key = key;
    return TG_OK;
}

tg_range tg_habitat_range(const tg_case *model, const tg_expr *leaf) {
    switch (leaf->op) {
    case TG_PARAMETER: return (tg_range){model->values[leaf->index], model->values[leaf->index]};
    case TG_COORDINATE: return (tg_range){0, model->axes[leaf->index].length.value};
    case TG_MAP: return (tg_range){model->maps[leaf->index].low, model->maps[leaf->index].high};
    case TG_NOISE: return (tg_range){-1, 1};
    default: return (tg_range){-INFINITY, INFINITY};
    }
}
