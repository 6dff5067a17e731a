/* A reaction that has its own density as a factor is divided by it, so that the states without that
 * species do not crowd the boxes of those with it. */
#include "theory/steady/boxes.h"

#include "expr/algebra.h"

bool tg_boxes_create(tg_boxes *boxes, tg_balance *balance, tg_arena *arena) {
    const tg_case *model = balance->uniform.model;
    const size_t n = (size_t)model->species_count, count = n + (size_t)balance->totals.count;
    *boxes = (tg_boxes){.balance = balance,
                        .n = (int)n,
                        .count = (int)count,
                        .equations = tg_arena_take(arena, count, sizeof(tg_equation)),
                        .algebraic = true,
                        .stack = tg_arena_take(arena, (TG_DEEPEST_BOX + 1) * n, sizeof(tg_range)),
                        .jacobian = tg_arena_take(arena, count * n, sizeof(tg_range)),
                        .values = tg_arena_take(arena, count, sizeof(tg_range)),
                        .spare = tg_arena_take(arena, n * (n + 3), sizeof(tg_range)),
                        .matrix = tg_arena_take(arena, count * n, sizeof(double)),
                        .inverse = tg_arena_take(arena, n * n, sizeof(double)),
                        .scores = tg_arena_take(arena, count, sizeof(double)),
                        .point = tg_arena_take(arena, n, sizeof(double)),
                        .rows = tg_arena_take(arena, count, sizeof(int)),
                        .columns = tg_arena_take(arena, n, sizeof(int)),
                        .pivots = tg_arena_take(arena, n, sizeof(int))};
    bool made = boxes->equations && boxes->stack && boxes->jacobian && boxes->values &&
                boxes->spare && boxes->matrix && boxes->inverse && boxes->scores && boxes->point &&
                boxes->rows && boxes->columns && boxes->pivots;
    for (size_t k = 0; k < count && made; k++) {
        tg_equation *equation = &boxes->equations[k];
        const tg_total *total = k < n ? NULL : &balance->totals.each[k - n];
        const tg_expr *formula = total
                                     ? total->formula
                                     : tg_uniform_at_rest(model, model->species[k].reaction, arena),
                      *per_head = total ? NULL : tg_expr_per_head(arena, formula, (int)k);
        equation->per_head = per_head ? (int)k : -1;
        if (total)
            equation->allowed = (tg_range){total->value - 16 * DBL_EPSILON * total->gross,
                                           total->value + 16 * DBL_EPSILON * total->gross};
        made = tg_tape_range_create(&equation->formula, per_head ? per_head : formula, (int)n,
                                    model->values, arena);
        boxes->algebraic &= equation->formula.algebraic;
    }
    return made;
}

void tg_boxes_begin(tg_boxes *boxes, const tg_sign *signs) {
    static const tg_range RANGES[] = {[TG_POSITIVE] = {TG_LEAST_DENSITY, TG_GREATEST_DENSITY},
                                      [TG_NEGATIVE] = {-TG_GREATEST_DENSITY, -TG_LEAST_DENSITY},
                                      [TG_NOT_NEGATIVE] = {0, TG_GREATEST_DENSITY},
                                      [TG_ANY_SIGN] = {-TG_GREATEST_DENSITY, TG_GREATEST_DENSITY}};
    boxes->row_count = boxes->column_count = 0;
    for (int s = 0; s < boxes->n; s++) {
        boxes->stack[s] = RANGES[signs[s]];
        if (signs[s] != TG_ABSENT)
            boxes->columns[boxes->column_count++] = s;
    }
    for (int k = 0; k < boxes->count; k++) {
        const int of = boxes->equations[k].per_head;
        if (of < 0 || signs[of] == TG_POSITIVE || signs[of] == TG_NEGATIVE)
            boxes->rows[boxes->row_count++] = k;
    }
}

tg_equation *tg_boxes_row(tg_boxes *boxes, int row) {
    tg_equation *equation = &boxes->equations[boxes->rows[row]];
    boxes->balance->work += 2.5 * equation->formula.tape.count;
    return equation;
}

bool tg_boxes_may_hold(tg_boxes *boxes, const tg_sign *signs) {
    tg_boxes_begin(boxes, signs);
    for (int row = 0; row < boxes->row_count; row++) {
        if (boxes->equations[boxes->rows[row]].per_head >= 0)
            continue;
        tg_equation *equation = tg_boxes_row(boxes, row);
        if (!tg_tape_range_narrow(&equation->formula, equation->allowed, boxes->stack))
            return false;
    }
    return true;
}

bool tg_boxes_narrow(tg_boxes *boxes, tg_range *box) {
    for (int row = 0; row < boxes->row_count; row++) {
        tg_equation *equation = tg_boxes_row(boxes, row);
        if (!tg_tape_range_narrow(&equation->formula, equation->allowed, box))
            return false;
    }
    return true;
}
