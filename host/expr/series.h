/* The Taylor series of a formula in two variables, z and w, as far as the term in z^2 w. That is
 * what a normal form needs, where z is an amplitude and w its conjugate. */
#ifndef TG_EXPR_SERIES_H
#define TG_EXPR_SERIES_H

#include "expr/evaluate.h"

#include <complex.h>

/* The term in z^i w^j has the place i + 3 j. */
enum { TG_CONSTANT, TG_Z, TG_ZZ, TG_W, TG_ZW, TG_ZZW, TG_SERIES_TERMS };

typedef struct {
    double complex term[TG_SERIES_TERMS];
    /* The size of what cancels in each term. Its rounding error is about epsilon times this. */
    double gross[TG_SERIES_TERMS];
} tg_series;

/* Takes the parameters from the scope, and a series for each species and each delayed term. At a
 * kink, the result is that of the side which the formula itself takes. */
tg_series tg_expr_series(const tg_expr *expr, const tg_scope *scope, const tg_series *densities,
                         const tg_series *delayed);

#endif
