/* Interval arithmetic: bounds on a formula, given bounds on its leaves.
 *
 * Each operation maps intervals to an interval that holds all its results: the natural interval
 * extension of Moore, Kearfott and Cloud, Introduction to Interval Analysis, SIAM, 2009. The ends
 * are not rounded outward. */
#ifndef TG_EXPR_RANGE_H
#define TG_EXPR_RANGE_H

#include "expr/expr.h"
#include "expr/interval.h"

/* An operation of two arguments, or one of a single argument, which ignores `b`. */
tg_range tg_op_range(tg_op op, tg_range a, tg_range b);

typedef tg_range (*tg_leaf_range)(const void *context, const tg_expr *leaf);

/* Encloses the formula's values wherever it is defined, up to rounding. Zero times anything is
 * zero, as it is in the limit for u log u. */
tg_range tg_expr_range(const tg_expr *expr, tg_leaf_range leaf, const void *context);

#endif
