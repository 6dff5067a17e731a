#include "grid/grid.h"

#include <math.h>

double tg_grid_cells(const tg_case *model) {
    return model->axes[0].cells.value * model->axes[1].cells.value * model->axes[2].cells.value;
}

double tg_grid_spacing(const tg_case *model, int axis) {
    const tg_axis *along = &model->axes[axis];
    return axis < model->dimensions ? along->length.value / along->cells.value : 1;
}

double tg_grid_centre(const tg_case *model, int axis, size_t index) {
    return ((double)index + 0.5) * tg_grid_spacing(model, axis);
}

double tg_grid_eigenvalue(const tg_case *model, int axis, size_t n) {
    const double angle = M_PI * (double)n / (2 * model->axes[axis].cells.value);
    return pow(2 * (model->solver.spectral ? angle : sin(angle)) / tg_grid_spacing(model, axis), 2);
}

double tg_grid_stiffness(const tg_case *model, int species) {
    double sum = 0;
    for (int axis = 0; axis < model->dimensions; axis++)
        sum += tg_case_cells(model, axis) > 1 ? 4 / pow(tg_grid_spacing(model, axis), 2) : 0;
    return sum * model->species[species].diffusion.value;
}

tg_shape tg_grid_shape(const tg_case *model) {
    tg_shape shape = {.seed = (unsigned)model->solver.seed.value};
    for (int axis = 0; axis < 3; axis++)
        shape.cells[axis] = (int)model->axes[axis].cells.value;
    shape.total = shape.to = shape.cells[model->dimensions > 0 ? model->dimensions - 1 : 0];
    return shape;
}

void tg_grid_print_place(const tg_case *model, size_t cell, tg_text *out) {
    for (int axis = 0; axis < model->dimensions; axis++) {
        const size_t cells = tg_case_cells(model, axis);
        tg_text_printf(out, "%s%c = %.6g", axis ? ", " : " at ", 'x' + axis,
                       tg_grid_centre(model, axis, cell % cells));
        cell /= cells;
    }
}
