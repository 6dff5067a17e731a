/* What a member of a sweep does in the long run. */
#ifndef TG_REGIME_H
#define TG_REGIME_H

#include "solver/watch.h"

/* Sets the point's regime, period and exponent. Of the case it uses the formulas and the grid, and
 * not the values. False if memory runs out. */
bool tg_regime_judge(const tg_case *model, const tg_watch *watch, bool has_exponent,
                     tg_sweep_point *point);

#endif
