/* The Floquet multipliers of one mode, on an orbit's own mesh. */
#ifndef TG_THEORY_ORBITS_FLOQUET_MULTIPLIERS_H
#define TG_THEORY_ORBITS_FLOQUET_MULTIPLIERS_H

#include "theory/orbits/core/linearised.h"

#include <complex.h>

/* A multiplier counts as on the unit circle if its size is within this of 1. */
#define TG_ON_CIRCLE 1e-9

typedef struct {
    int count;
    int unstable; /* outside the circle; conjugates count */
    /* Largest first, with im >= 0: all that are not well inside the unit circle, and a few more.
     * One that is too small to be told from 0 is 0. Those that stay at 1 are left out: a cycle's
     * phase, and each conserved total. The caller frees them. */
    double complex *values;
    const char *doubt; /* why some may be missing or inexact, as a clause; else NULL */
} tg_multipliers;

/* With `thorough` it lists more of the small ones, and to full precision. False if memory runs out.
 * Many threads may call it. */
bool tg_multipliers_find(const tg_linearised *linear, double mu, bool thorough,
                         tg_multipliers *found);

/* Whether a block of a forced orbit's variables has an unstable multiplier in the uniform mode.
 * False if memory runs out. */
bool tg_block_grows(const tg_linearised *linear, int block, bool *grows);

/* The logarithm of the size of the multiplier at a rank, from 0 and with conjugates counted. Past
 * those that are listed it is that of a tiny number. `value` may be NULL. */
double tg_multipliers_level(const tg_multipliers *found, int rank, double complex *value);

/* How far the nearest lies from 1 or -1, as the size of the logarithm of their ratio. */
double tg_multipliers_from_resonance(const tg_multipliers *found);

/* The Floquet exponent of a multiplier, whose imaginary part lies from 0 to pi over the period. */
double complex tg_floquet_exponent(double complex multiplier, double period);

#endif
