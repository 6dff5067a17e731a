/* The leading exponent of a signal that is a sum of damped oscillations, by the matrix pencil
 * method (Hua and Sarkar, 1990). It knows nothing of where the signal came from. */
#ifndef TG_PENCIL_H
#define TG_PENCIL_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const double *values; /* by sample, by channel */
    size_t samples, channels;
    double noise; /* in each value */
    bool drifts;  /* a constant part is no answer */
} tg_signal;

/* The exponent, per sample, of the part that lasts longest, with im >= 0; NaN if there is none. */
double complex tg_pencil(const tg_signal *signal);

#endif
