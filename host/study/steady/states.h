/* The other solutions beside the one that is studied, and those that take over where it ends. */
#ifndef TG_STUDY_STEADY_STATES_H
#define TG_STUDY_STEADY_STATES_H

#include "report/theory.h"
#include "study/analysis.h"
#include "theory/ending.h"

/* Describes an end for the presenters, in the analysis's arena. With `search` it looks through all
 * solutions for a successor, if the ending does not name one. It moves the varied case. */
tg_status tg_states_describe_end(tg_analysis *analysis, const tg_ending *ending, bool search,
                                 tg_state_end *end, tg_error *error);

/* The subject's `cover`. */
tg_status tg_states_cover(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                          tg_error *error);

/* The first species, plus 1, that is negative in a state but not in the studied one; or
 * 0. It is 0 too if the studied state is itself signed. It spoils the analysis's `work`. */
int tg_states_find_negative(const tg_analysis *analysis, const tg_census *census,
                            const double *state);

#endif
