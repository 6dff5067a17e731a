#include "model/case.h"

#include "base/hash.h"

#include <stdlib.h>

void tg_case_free(tg_case *model) {
    if (model)
        tg_arena_free(&model->arena);
    free(model);
}

const char *tg_case_name(const tg_case *model) {
    return model->name;
}

const char *tg_case_title(const tg_case *model) {
    return model->title;
}

int tg_case_species_count(const tg_case *model) {
    return model->species_count;
}

const char *tg_case_species_name(const tg_case *model, int species) {
    return species >= 0 && species < model->species_count ? model->species[species].name : NULL;
}

size_t tg_case_cells(const tg_case *model, int axis) {
    return axis >= 0 && axis < model->dimensions ? (size_t)model->axes[axis].cells.value : 1;
}

const char *tg_case_notes(const tg_case *model) {
    return model->notes;
}

bool tg_species_diffuses(const tg_case *model, int species) {
    return model->dimensions > 0 && model->species[species].diffusion.value > 0;
}

bool tg_species_diffusion_varies(const tg_case *model, int species) {
    const tg_expr *diffusion = model->species[species].diffusion.expr;
    return diffusion && diffusion->uses & TG_IN_SPACE;
}

double tg_case_cell_count(const tg_case *model) {
    return model->axes[0].cells.value * model->axes[1].cells.value * model->axes[2].cells.value;
}

void tg_terms_at_rest(const tg_case *model, const double *densities, double *delayed) {
    for (int n = 0; n < model->term_count; n++)
        delayed[n] = densities[model->terms[n].species];
}

tg_status tg_case_add_notes(tg_case *model, tg_text *lines, tg_error *error) {
    tg_text all = {.failed = lines->failed};
    tg_text_add(&all, model->notes);
    tg_text_append(&all, lines->data, lines->size);
    model->notes = all.failed ? NULL : tg_arena_string(&model->arena, all.data, all.size);
    tg_text_free(&all);
    tg_text_free(lines);
    return model->notes ? TG_OK : TG_NO_MEMORY(error);
}

uint64_t tg_case_digest(uint64_t key, const tg_case *model, const tg_expr *expr) {
    if (!expr || !(expr->uses & TG_USES(TG_PARAMETER)))
        return key;
    if (expr->op == TG_PARAMETER)
        return tg_hash(key, &model->values[expr->index], sizeof(double));
    for (int n = 0; n < tg_op_arity(expr->op); n++)
        key = tg_case_digest(key, model, expr->argument[n]);
    return key;
}
