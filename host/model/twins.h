/* Whether two switching functions mark one threshold, as u - K/5 and u/K - 0.2 do. A cell that
 * slides on the one is on the other, so both must have one share. */
#ifndef TG_TWINS_H
#define TG_TWINS_H

#include "model/case.h"

/* For a lowered case as it now stands: 1 if they have the same sign everywhere, -1 if opposite
 * ones, and else 0. It goes by samples on both sides of their zeros. */
int tg_twins_compare(const tg_case *model, const tg_expr *a, const tg_expr *b);

#endif
