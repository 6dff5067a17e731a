/* Whether the reactions and impulses repeat with time.period, at the case's present values. */
#ifndef TG_MODEL_FORCING_SEASONS_H
#define TG_MODEL_FORCING_SEASONS_H

#include "model/case.h"

/* False without time.period, and where nothing changes with time, as when an amplitude is 0. */
bool tg_case_has_seasons(const tg_case *model);

/* Refuses a case if a reaction, or one of the first so many impulses, is found to differ whole
 * periods later. A period of 0 passes. */
tg_status tg_seasons_check(const tg_case *model, double period, int impulse_count, tg_error *error);

#endif
