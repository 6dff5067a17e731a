#include "theory/uniformity.h"

#include "model/refusal.h"

tg_status tg_uniform_check_space(const tg_case *model, const char *noun, tg_error *error) {
    for (int s = 0; s < model->species_count; s++) {
        if (tg_species_diffusion_varies(model, s))
            return TG_REFUSE(model, model->species[s].diffusion.place, error,
                             "the theory does not apply where diffusion varies in space, since the "
                             "species then share no modes");
    }
    for (int axis = 0; axis < model->dimensions; axis++) {
        if (model->axes[axis].ends == TG_DIRICHLET)
            return TG_REFUSE(model, model->axes[axis].length.place, error,
                             "the theory does not apply with dirichlet ends: no uniform %s but "
                             "zero vanishes there",
                             noun);
    }
    return TG_OK;
}

/* Each history becomes its species' `steady`, which formulas read as one more parameter. */
tg_status tg_uniform_start_from(tg_case *model, const double *state, tg_error *error) {
    for (int s = 0; s < model->species_count; s++) {
        tg_species *species = &model->species[s];
        model->values[model->parameter_count + s] = state[s];
        species->history = species->initial =
            tg_expr_leaf(&model->arena, TG_PARAMETER, model->parameter_count + s);
        if (!species->history)
            return TG_NO_MEMORY(error);
    }
    return TG_OK;
}
