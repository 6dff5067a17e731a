#include "grid/modes.h"

#include "grid/grid.h"
#include "grid/habitat_modes.h"

#include <math.h>
#include <stdlib.h>

static double wavenumber(const tg_case *model, int axis, int index) {
    return M_PI * index * (model->axes[axis].ends == TG_PERIODIC ? 2 : 1);
}

static tg_grid_mode mode_at(const tg_case *model, const int index[3]) {
    tg_grid_mode mode = {.index = {index[0], index[1], index[2]}};
    for (int axis = 0; axis < model->dimensions && axis < 3; axis++) {
        const double area = pow(model->axes[axis].length.value, 2);
        mode.exact[axis] = pow(wavenumber(model, axis, index[axis]), 2);
        mode.on_grid[axis] = tg_grid_eigenvalue(model, axis, (size_t)index[axis]) * area;
        mode.mu += mode.exact[axis] / area;
    }
    return mode;
}

static bool precedes(const tg_grid_mode *a, const tg_grid_mode *b) {
    if (fabs(a->mu - b->mu) > 1e-13 * a->mu)
        return a->mu < b->mu;
    const int axis = a->index[0] != b->index[0] ? 0 : a->index[1] != b->index[1] ? 1 : 2;
    return a->index[axis] < b->index[axis];
}

/* The modes that may come next, as a binary heap. */
typedef struct {
    tg_grid_mode *modes;
    long count;
} frontier;

static void push(frontier *heap, tg_grid_mode mode) {
    long at = heap->count++;
    for (; at > 0 && precedes(&mode, &heap->modes[(at - 1) / 2]); at = (at - 1) / 2)
        heap->modes[at] = heap->modes[(at - 1) / 2];
    heap->modes[at] = mode;
}

static tg_grid_mode pop(frontier *heap) {
    const tg_grid_mode top = heap->modes[0], last = heap->modes[--heap->count];
    long at = 0;
    for (long child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && precedes(&heap->modes[child + 1], &heap->modes[child]);
        if (!precedes(&heap->modes[child], &last))
            break;
        heap->modes[at] = heap->modes[child];
    }
    heap->modes[at] = last;
    return top;
}

tg_status tg_grid_modes_list(const tg_case *model, double bound, int least, int most,
                             tg_arena *arena, tg_grid_modes *list, tg_error *error) {
    if (model->habitat.cells)
        return tg_habitat_modes_list(model, bound, least, most, arena, list, error);
    most = (int)fmin(most, tg_case_cell_count(model));
    *list = (tg_grid_modes){0, model->dimensions,
                            tg_arena_take(arena, (size_t)most, sizeof(tg_grid_mode)), INFINITY};
    frontier heap = {calloc(2 * (size_t)most + 2, sizeof(tg_grid_mode)), 0};
    if (!list->modes || !heap.modes) {
        free(heap.modes);
        return TG_NO_MEMORY(error);
    }
    push(&heap, mode_at(model, (int[3]){0}));
    while (heap.count && list->count < most && (list->count < least || heap.modes[0].mu <= bound)) {
        const tg_grid_mode mode = list->modes[list->count++] = pop(&heap);
        /* Each mode has one parent: itself less one on its first axis that is not 0. */
        for (int axis = 0;
             axis < 3 && axis < model->dimensions && (axis == 0 || mode.index[axis - 1] == 0);
             axis++) {
            int index[3] = {mode.index[0], mode.index[1], mode.index[2]};
            if ((size_t)++index[axis] <= tg_grid_fastest_mode(model, axis))
                push(&heap, mode_at(model, index));
            else
                list->next = fmin(list->next, mode_at(model, index).mu);
        }
    }
    if (heap.count)
        list->next = fmin(list->next, heap.modes[0].mu);
    free(heap.modes);
    return TG_OK;
}

bool tg_grid_mode_is_repeated(const tg_case *model, const tg_grid_mode *mode,
                              const double curvature[3]) {
    if (mode->shape)
        return !mode->uniform;
    double mu = 0, unit[3];
    for (int axis = 0; axis < 3; axis++) {
        if (mode->index[axis] > 0 &&
            /* On a periodic axis, each cosine has a sine with the same eigenvalue. */
            model->axes[axis].ends == TG_PERIODIC)
            return true;
        mu += mode->exact[axis] * curvature[axis];
        unit[axis] =
            axis < model->dimensions ? pow(wavenumber(model, axis, 1), 2) * curvature[axis] : 1e300;
    }
    const double margin = 1e-9 * mu;
    for (int k = 0; unit[2] * k * k <= mu + margin; k++) {
        for (int j = 0; unit[2] * k * k + unit[1] * j * j <= mu + margin; j++) {
            const double left = mu - unit[2] * k * k - unit[1] * j * j,
                         i = round(sqrt(fabs(left) / unit[0]));
            if (fabs(left - unit[0] * i * i) <= margin &&
                (j != mode->index[1] || k != mode->index[2]))
                return true;
        }
    }
    return false;
}

void tg_grid_mode_shape(const tg_case *model, const tg_grid_mode *mode, double *cells) {
    const size_t count = (size_t)tg_case_cell_count(model);
    for (size_t cell = 0; cell < count; cell++) {
        size_t rest = cell;
        cells[cell] = mode->shape ? mode->shape[cell] : 1;
        for (int axis = 0; axis < model->dimensions && !mode->shape; axis++) {
            const size_t along = tg_case_cells(model, axis);
            cells[cell] *=
                cos(wavenumber(model, axis, mode->index[axis]) *
                    ((double)(rest % along) + (model->axes[axis].ends == TG_PERIODIC ? 0 : 0.5)) /
                    (double)along);
            rest /= along;
        }
    }
}

void tg_grid_eigenvalue_scale(const tg_case *model, double scale[3]) {
    for (int axis = 0; axis < 3; axis++)
        scale[axis] = pow(model->axes[axis].length.value, -2);
}
