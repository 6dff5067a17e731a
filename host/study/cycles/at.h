/* The cycles of one branch at the values that the user lists. */
#ifndef TG_STUDY_CYCLES_AT_H
#define TG_STUDY_CYCLES_AT_H

#include "study/cycles/family.h"

/* Appends to the study's `at` every cycle that a traced family has at a value. */
tg_status tg_cycles_at_find(tg_cycle_family *family, double asked, tg_error *error);

#endif
