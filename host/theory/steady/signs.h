/* Which species of a case can be negative. */
#ifndef TG_THEORY_STEADY_SIGNS_H
#define TG_THEORY_STEADY_SIGNS_H

#include "theory/steady/uniform.h"

/* Whether the history or the section `steady` has a species below zero. */
bool tg_signs_start_negative(const tg_uniform *uniform, int species);

/* Adds to `is_signed` the species whose rate can be negative while they are absent. False if there
 * are none. */
bool tg_signs_spread(const tg_case *model, bool *is_signed);

/* Whether it is sure that no species of a run is ever negative, at the present parameters. */
bool tg_signs_are_kept(const tg_uniform *uniform);

#endif
