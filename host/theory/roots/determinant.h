/* The determinant of the characteristic matrix, at any size. */
#ifndef TG_THEORY_ROOTS_DETERMINANT_H
#define TG_THEORY_ROOTS_DETERMINANT_H

#include "theory/roots/linear.h"

/* The determinant of Delta, with each row divided by `scale` + mu D. */
tg_wide tg_determinant(tg_linear *linear, double mu, double complex lambda, double scale);

#endif
