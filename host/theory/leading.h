/* The rightmost root of a mode, at one setting after another. */
#ifndef TG_THEORY_LEADING_H
#define TG_THEORY_LEADING_H

#include "theory/solution.h"

/* What is carried from one setting to the next. Start from {0}. */
typedef struct {
    tg_roots roots;
    double mu;
    double *numbers; /* a solution's, and room for another's */
} tg_leaders;

/* Up to `neutral` roots at 0 are passed over. The root is NaN if none is found. False if memory
 * runs out. */
bool tg_leaders_move(tg_leaders *last, tg_solution *solution, double mu, int neutral,
                     double complex *root);

void tg_leaders_free(tg_leaders *last);

#endif
