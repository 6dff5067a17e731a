/* Chooses the uniform steady state to study. */
#ifndef TG_THEORY_STEADY_CHOICE_H
#define TG_THEORY_STEADY_CHOICE_H

#include "theory/steady/steady.h"

/* Whether the section `steady` gives every species, and is a state to four digits. */
bool tg_steady_guess_is_state(tg_balance *balance);

/* The state that the guess in the section `steady` leads to. With no guess it is the last of those
 * found, or the nearest to the history if that starts below zero or every state is. `found` may be
 * NULL, and states are then looked for if they are needed. */
tg_status tg_steady_choose(tg_balance *balance, const tg_steady_states *found, double *state,
                           tg_error *error);

/* If a state still lies on a line, totals of logarithms may say where on it a run ends, as they do
 * for the final size of an epidemic. This puts them in force and moves the state there. False if
 * memory runs out. */
bool tg_steady_pin(tg_balance *balance, double *state);

#endif
