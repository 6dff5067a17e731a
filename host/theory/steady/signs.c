#include "theory/steady/signs.h"

#include "expr/range.h"
#include "model/habitat.h"

#include <math.h>

typedef struct {
    const tg_case *model;
    const bool *is_signed; /* NULL if none is */
    int absent;
} boundary;

static tg_range leaf_range(const void *context, const tg_expr *leaf) {
    const boundary *on = context;
    if (leaf->op == TG_PARAMETER)
        return tg_habitat_range(on->model, leaf);
    const int s = leaf->op == TG_DELAYED ? on->model->terms[leaf->index].species : leaf->index;
    return s == on->absent
               ? (tg_range){0, 0}
               : (tg_range){on->is_signed && on->is_signed[s] ? -INFINITY : 0, INFINITY};
}

static bool can_fall(const tg_case *model, const bool *is_signed, int species) {
    return tg_expr_range(model->species[species].reaction, leaf_range,
                         &(boundary){model, is_signed, species})
               .low < 0;
}

bool tg_signs_start_negative(const tg_uniform *uniform, int species) {
    return uniform->levels[species] < 0 || uniform->model->species[species].steady.value < 0;
}

bool tg_signs_spread(const tg_case *model, bool *is_signed) {
    for (int s = 0; s < model->species_count; s++) {
        if (!is_signed[s] && can_fall(model, is_signed, s)) {
            is_signed[s] = true;
            tg_signs_spread(model, is_signed);
            return true;
        }
    }
    return false;
}

bool tg_signs_are_kept(const tg_uniform *uniform) {
    bool kept = true;
    for (int s = 0; s < uniform->model->species_count && kept; s++)
        kept = !tg_signs_start_negative(uniform, s) && !can_fall(uniform->model, NULL, s);
    return kept;
}
