/* Corrects a guess at a characteristic root. */
#ifndef TG_THEORY_ROOTS_POLISH_H
#define TG_THEORY_ROOTS_POLISH_H

#include "theory/roots/linear.h"

/* As a rule it finds the nearest root. False if it does not converge. */
bool tg_root_polish(tg_linear *linear, double mu, double complex *root);

#endif
