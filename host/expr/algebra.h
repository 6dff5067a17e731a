/* Making new trees from old ones. Each function gives NULL when memory runs out. */
#ifndef TG_EXPR_ALGEBRA_H
#define TG_EXPR_ALGEBRA_H

#include "expr/expr.h"

extern const tg_expr tg_zero, tg_one;

/* Whether the tree is this literal number. It may be NULL. */
bool tg_expr_is(const tg_expr *expr, double number);

/* As tg_expr_apply, but an operation with a literal 0 or 1 is simplified. */
const tg_expr *tg_expr_combine(tg_arena *arena, tg_op op, const tg_expr *a, const tg_expr *b,
                               const tg_expr *c);

/* Applies a node's operation to other arguments, and simplifies. Returns the node itself if they
 * are the same as its own. */
const tg_expr *tg_expr_rebuild(tg_arena *arena, const tg_expr *node,
                               const tg_expr *const arguments[3]);

/* The tree with `replacement` in the place of one leaf, simplified. */
const tg_expr *tg_expr_replace(tg_arena *arena, const tg_expr *expr, tg_op leaf, int index,
                               const tg_expr *replacement);

/* The tree divided by a species' present density, if its form shows that factor; else NULL. */
const tg_expr *tg_expr_per_head(tg_arena *arena, const tg_expr *expr, int species);

#endif
