/* The limit of a smooth function at an offset of 0, where it cannot be evaluated. */
#ifndef TG_THEORY_LIMIT_H
#define TG_THEORY_LIMIT_H

#include <complex.h>

typedef struct {
    double complex (*function)(void *context, double at); /* NaN where it has no value */
    void *context;
    double at;        /* where the limit is taken */
    double low, high; /* the function is evaluated only between these */
    double step;      /* the first and longest offset, at most half of that range */
    double size;      /* errors count against this or the limit, whichever is larger */
    double error;     /* an estimate of the result's, once it is taken */
} tg_limit;

/* NaN unless the values settle, as they do not beside a pole or a jump. The function may change
 * `size`. */
double complex tg_limit_take(tg_limit *limit);

#endif
