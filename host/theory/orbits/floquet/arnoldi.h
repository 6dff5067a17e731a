/* The eigenvalues of a real operator that lie outside the unit circle, and the next few. */
#ifndef TG_THEORY_ORBITS_FLOQUET_ARNOLDI_H
#define TG_THEORY_ORBITS_FLOQUET_ARNOLDI_H

#include <complex.h>
#include <stdbool.h>

typedef struct {
    void (*apply)(void *context, const double *vector, double *image);
    void *context;
    int size;
    int power;  /* to which it is raised while the basis grows, so that its eigenvalues stand apart
                 */
    int inside; /* how many are wanted inside the circle; conjugates count */
    bool thorough; /* those far inside it must be exact too */
} tg_operator;

typedef struct {
    int count;
    double complex *values; /* largest first, with im >= 0; the caller frees them */
    bool converged;
    bool overflows; /* then there are none */
} tg_eigenvalues;

/* False if memory runs out. */
bool tg_arnoldi(const tg_operator *of, tg_eigenvalues *found);

/* For qsort: puts complex numbers in falling order of size. */
int tg_by_falling_size(const void *a, const void *b);

#endif
