/* A delay as the linear equations see it: a few numbers, and the Laplace transform that they give.
 */
#ifndef TG_MEMORY_H
#define TG_MEMORY_H

#include "model/case.h"

#include <complex.h>

/* Where a delay's numbers start; for the delay past the last, how many there are in all. */
int tg_memory_offset(const tg_case *model, int delay);

void tg_memory_set(const tg_delay *delay, double *numbers);

/* K(lambda), the mean of exp(-lambda lag), and its derivative if `slope` is not NULL. */
double complex tg_memory_transform(const tg_delay *delay, const double *numbers,
                                   double complex lambda, double complex *slope);

/* A bound on |K| where the real part is sigma or more. */
double tg_memory_bound(const tg_delay *delay, const double *numbers, double sigma);

/* The longest lag that matters. */
double tg_memory_reach(const tg_delay *delay, const double *numbers);

#endif
