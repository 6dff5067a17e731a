/* The inverse of the characteristic matrix Delta, and its null vectors at a root, with an accuracy
 * that does not depend on the species' units. */
#ifndef TG_THEORY_ROOTS_RESOLVENT_H
#define TG_THEORY_ROOTS_RESOLVENT_H

#include "theory/roots/linear.h"

/* Its matrices have a row for each reaction. */
typedef struct {
    tg_linear *linear;
    int n;
    double complex *inverse;
    double *gross; /* the sum of the sizes of the terms in each entry of Delta */

    bool *feels;          /* whether one species depends on another, directly or not */
    double *units;        /* by species: those in which Delta is balanced */
    double complex *work; /* a matrix */
} tg_resolvent;

/* It serves the solution as that stands now, and lives in the arena. False if memory runs out. */
bool tg_resolvent_create(tg_resolvent *resolvent, tg_linear *linear, tg_arena *arena);

/* Sets `inverse` and `gross`, and leaves the linear system's transforms at lambda. False if a root
 * lies too near: within rounding, or within a minute share of `rate`. */
bool tg_resolvent_set(tg_resolvent *resolvent, double mu, double complex lambda, double rate);

/* The vectors with Delta q = 0 and p Delta = 0 at a root; false if that is not simple. They have
 * |q| = 1 and p Delta' q = 1, and the first of q's largest entries is real and positive. It leaves
 * the transforms at the root. */
bool tg_resolvent_null_vectors(tg_resolvent *resolvent, double mu, double complex root,
                               double complex *q, double complex *p);

#endif
