/* The figures of a root on the imaginary axis that need the solution on either side of it too. */
#ifndef TG_THEORY_FIGURES_H
#define TG_THEORY_FIGURES_H

#include "theory/solution.h"

/* A mode's root i omega, at one value on a path of solutions. */
typedef struct {
    tg_stability_problem *problem;
    tg_solution *solution; /* work space */

    /* Solves at a value of the path and leaves the case there; false if that fails. */
    bool (*move)(void *context, double value, tg_solution *solution);
    void *context;
    double low, high; /* the path's ends */

    const tg_grid_mode *mode;
    double value, omega;
} tg_critical_root;

/* The derivative of a simple root along the path; NaN if it has none. */
double complex tg_critical_speed(const tg_critical_root *root);

/* Fills in the normal form, whose `eigenvector` the caller has set. Where a root stays at 0, the
 * coefficient is its limit along the path. False if memory runs out. */
bool tg_critical_form(const tg_critical_root *root, tg_normal_form *form);

/* Whether the real part of the coefficient is too small beside its terms to have a sure sign. */
bool tg_normal_form_is_degenerate(const tg_normal_form *form);

#endif
