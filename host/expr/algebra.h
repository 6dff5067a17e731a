/* Making new trees from old ones. */
#ifndef TG_ALGEBRA_H
#define TG_ALGEBRA_H

#include "expr/expr.h"

/* The tree with `replacement` in the place of one leaf, simplified. */
const tg_expr *tg_expr_replace(tg_arena *arena, const tg_expr *expr, tg_op leaf, int index,
                               const tg_expr *replacement);

/* The tree's change, to first order, when each density and delayed term changes by the one whose
 * index is `species` or `terms` higher. Comparisons and `floor` count as flat. */
const tg_expr *tg_expr_tangent(tg_arena *arena, const tg_expr *expr, int species, int terms);

#endif
