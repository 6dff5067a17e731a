/* Whether the reactions and impulses repeat with time.period, at the case's present values. */
#ifndef TG_MODEL_FORCING_SEASONS_H
#define TG_MODEL_FORCING_SEASONS_H

#include "model/case.h"

/* False without time.period, and where nothing changes with time, as when an amplitude is 0. */
bool tg_case_has_seasons(const tg_case *model);

/* Refuses a case with time.period if a formula is found to differ one period later. */
tg_status tg_seasons_check(const tg_case *model, tg_error *error);

#endif
