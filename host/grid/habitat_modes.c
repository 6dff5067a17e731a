/* Lanczos's method can miss one of two equal eigenvalues, so the search goes on until the lowest
 * one that it newly finds lies above all that are kept. */
#include "grid/habitat_modes.h"

#include "grid/eigen.h"
#include "grid/grid.h"
#include "grid/laplacian.h"

#include <math.h>
#include <stdlib.h>

enum { SPARE = 40 }; /* vectors beyond those that are kept */

/* By Weyl's law, about C mu^(d/2) eigenvalues lie below mu in d dimensions. This is C. */
static double modes_below_one(const tg_case *model) {
    static const double balls[] = {1, 2, M_PI, 4 * M_PI / 3};
    double volume = model->habitat.inside.value * balls[model->dimensions % 4];
    for (int axis = 0; axis < model->dimensions; axis++)
        volume *= tg_grid_spacing(model, axis) / (2 * M_PI);
    return volume;
}

static int count_below(const tg_laplacian *laplacian, double value) {
    int count = 0;
    for (int k = 0; k < laplacian->count; k++)
        count += laplacian->values[k] <= value;
    return count;
}

/* Sets `next` to the lowest eigenvalue that is not certainly known. */
static tg_status search(tg_laplacian *laplacian, const tg_case *model, double bound, int least,
                        int most, double *next, tg_error *error) {
    const double density = modes_below_one(model), power = model->dimensions / 2.0;
    *next = 0;
    while (laplacian->count < most + SPARE && laplacian->count < laplacian->size) {
        const int known = count_below(laplacian, *next * (1 + 1e-9)), first = laplacian->count;
        if (known >= most || (known >= least && *next > bound))
            return TG_OK;
        double highest = 0;
        for (int k = 0; k < first; k++)
            highest = fmax(highest, laplacian->values[k]);
        const double wanted = fmin(
            fmax(least,
                 highest > bound ? 0 : fmax(1.2 * density * pow(bound, power) + 4, 1.3 * first)),
            most);
        const int count =
            (int)fmin(fmax(wanted - first, 1), fmin(most + SPARE, laplacian->size) - first);
        TG_TRY(tg_laplacian_extend(laplacian, count,
                                   fmax(1.1 * highest, pow((first + count) / density, 1 / power)),
                                   error));
        *next = INFINITY;
        for (int k = first; k < laplacian->count; k++)
            *next = fmin(*next, laplacian->values[k]);
    }
    *next = laplacian->count == laplacian->size ? INFINITY : *next;
    return TG_OK;
}

/* Takes the lowest vector that is left, with its largest entry scaled to 1. */
static bool take_lowest(tg_laplacian *laplacian, const tg_case *model, tg_arena *arena,
                        tg_grid_modes *list) {
    int lowest = 0;
    for (int k = 0; k < laplacian->count; k++)
        lowest = laplacian->values[k] < laplacian->values[lowest] ? k : lowest;
    const size_t cells = (size_t)tg_case_cell_count(model);
    const double *vector = laplacian->vectors + (size_t)lowest * (size_t)laplacian->size;
    double *shape = tg_arena_take(arena, cells, sizeof *shape), peak = 0;
    if (!shape)
        return false;
    for (size_t n = 0; n < cells; n++)
        shape[n] = NAN;
    for (int n = 0; n < laplacian->size; n++)
        peak = fabs(vector[n]) > fabs(peak) ? vector[n] : peak;
    for (int n = 0; n < laplacian->size; n++)
        shape[laplacian->cells[n]] = vector[n] / peak;
    const double mu = laplacian->values[lowest], part = mu * pow(model->axes[0].length.value, 2);
    list->modes[list->count] = (tg_grid_mode){.index = {list->count},
                                              .exact = {part},
                                              .on_grid = {part},
                                              .mu = mu,
                                              .shape = shape,
                                              .uniform = lowest == 0 && laplacian->patches == 1};
    list->count++;
    laplacian->values[lowest] = INFINITY;
    return true;
}

tg_status tg_habitat_modes_list(const tg_case *model, double bound, int least, int most,
                                tg_arena *arena, tg_grid_modes *list, tg_error *error) {
    if (least > TG_MOST_HABITAT_MODES)
        return TG_FAIL(error, TG_INVALID, "--modes may be %d at most in an irregular habitat",
                       TG_MOST_HABITAT_MODES);
    most = (int)fmin(fmin(most, TG_MOST_HABITAT_MODES), model->habitat.inside.value);
    *list = (tg_grid_modes){0, 1, tg_arena_take(arena, (size_t)most, sizeof(tg_grid_mode)), 0};
    tg_laplacian laplacian;
    tg_status status = tg_laplacian_create(&laplacian, model, most + SPARE, error);
    if (status == TG_OK)
        status = list->modes ? search(&laplacian, model, bound, least, most, &list->next, error)
                             : TG_NO_MEMORY(error);
    const int count =
        status == TG_OK ? (int)fmin(fmax(least, count_below(&laplacian, bound)), most) : 0;
    while (list->count < count && status == TG_OK)
        status = take_lowest(&laplacian, model, arena, list) ? TG_OK : TG_NO_MEMORY(error);
    double lowest = INFINITY;
    for (int k = 0; status == TG_OK && k < laplacian.count; k++)
        lowest = fmin(lowest, laplacian.values[k]);
    list->next = fmin(list->next, lowest);
    tg_arena_free(&laplacian.arena);
    return status;
}
