/* Finds every steady state that has a given pattern of signs, and proves that. */
#ifndef TG_THEORY_STEADY_PROOF_H
#define TG_THEORY_STEADY_PROOF_H

#include "theory/steady/boxes.h"

/* For a pattern that leaves nothing open: calls `visit` for each state, perhaps more than once.
 * True if it proved that there are no others before the balance's work reached `limit`. */
typedef void (*tg_state_visit)(void *context, const double *state);
bool tg_prove_states(tg_boxes *boxes, const tg_sign *signs, double limit, tg_state_visit visit,
                     void *context);

#endif
