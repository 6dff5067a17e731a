/* Looks for steady states by Newton's method from many starts. It proves nothing, but it finds
 * states where interval arithmetic costs too much, and a point on each line of them. */
#ifndef TG_THEORY_STEADY_STARTS_H
#define TG_THEORY_STEADY_STARTS_H

#include "theory/steady/boxes.h"

/* Sets `state` to the k-th start for a pattern of signs. The first is the history's size, and the
 * others spread about it over fifteen decades. */
void tg_start_scattered(const tg_uniform *uniform, const tg_sign *signs, int k, double *state);

/* Sets `state` to where the densities go, from the history's sizes, if the delays are left out and
 * oscillations are damped: a state that no absent species can invade. False if none is reached. */
bool tg_start_relaxed(tg_balance *balance, double *state);

#endif
