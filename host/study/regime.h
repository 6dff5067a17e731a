/* What a member of a sweep does in the long run. */
#ifndef TG_REGIME_H
#define TG_REGIME_H

#include "solver/watch.h"

/* Sets the point's regime, period and exponent. */
void tg_regime_judge(const tg_watch *watch, int species, bool has_exponent, tg_sweep_point *point);

#endif
