/* The characteristic matrix of a uniform steady state,
 *
 *     Delta(lambda) = lambda I + mu D - A - sum over the delayed terms of b K(lambda),
 *
 * for a mode with the eigenvalue mu. D holds the diffusion coefficients and A the reactions'
 * derivatives by the present densities. For each delayed term, b holds their derivatives by it, in
 * the column of its species, and K is the Laplace transform of its delay. */
#ifndef TG_THEORY_ROOTS_LINEAR_H
#define TG_THEORY_ROOTS_LINEAR_H

#include "theory/roots/diagonal_blocks.h"
#include "theory/solution.h"

/* A view of one solution's numbers, with the work space for its matrices. */
typedef struct {
    const tg_case *model; /* for its structure alone */
    int n, terms;         /* the numbers of species and of delayed terms */
    const double *state, *diffusion, *eigenvalue_scale;
    double *now, *past; /* A and the b's, with a row for each reaction: the solution's Jacobian */
    double *const *delay_kernels;
    tg_listener listener;

    double complex *matrix, *slope; /* Delta and its derivative by lambda, by columns */
    double complex *transforms;     /* by delay: K; and then by delay: its derivative */
    double complex *vectors;        /* two, by species */
    double *gains;                  /* by delay: a bound on |K| */
    double *work;
    int *pivots;

    /* What is kept for as long as the Jacobian stays the same. */
    tg_diagonal_blocks blocks;
    double rate_scale; /* 0 until it is known */
    bool balanced;     /* the blocks have their units */
} tg_linear;

/* The view lives in the arena; NULL if memory runs out. */
tg_linear *tg_linear_create(const tg_solution *solution, tg_arena *arena);

/* The blocks of the Jacobian as it now stands. */
const tg_diagonal_blocks *tg_linear_blocks(tg_linear *linear);

/* Sets `transforms`. */
void tg_linear_transform(tg_linear *linear, double complex lambda);

/* Sets `matrix` and `transforms`, and if asked `slope`. */
void tg_linear_matrix(tg_linear *linear, double mu, double complex lambda, bool with_slope);

/* The derivative of log det Delta, which is not finite at a root. */
double complex tg_log_derivative(tg_linear *linear, double mu, double complex lambda);

/* The longest lag that acts on the linear equations. A gamma law counts with its mean, or without
 * `with_gamma` not at all. */
double tg_linear_longest_lag(const tg_linear *linear, bool with_gamma);

#endif
