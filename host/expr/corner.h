/* Tells from a formula's structure whether it has first derivatives at a corner of one of its
 * steps, as u*(1 - u^0.01) has at 0. */
#ifndef TG_EXPR_CORNER_H
#define TG_EXPR_CORNER_H

#include "expr/tape.h"

/* At the tape's last evaluation. If this is true, a finite gradient from the tape is the
 * derivative. If not, there may still be one, as where roots cancel. */
bool tg_corner_is_harmless(const tg_tape *tape);

#endif
