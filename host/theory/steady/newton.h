/* The equations of a uniform steady state, and Newton's method for them: every rate is zero, and
 * every total that is in force has its value. */
#ifndef TG_THEORY_STEADY_NEWTON_H
#define TG_THEORY_STEADY_NEWTON_H

#include "theory/steady/totals.h"
#include "theory/steady/uniform.h"

/* No density is looked for beyond these sizes, but for 0. */
#define TG_LEAST_DENSITY 1e-30
#define TG_GREATEST_DENSITY 1e30

typedef struct {
    tg_uniform uniform;
    tg_totals totals;
    double work; /* done so far, in about the time of one step of a tape */

    /* Of the system that was last set up. */
    int rows;
    bool in_rounding; /* its residuals could be rounding alone */
    int orientation;  /* the sign of its determinant, or 0 if solving it found it singular */
    double *matrix, *change, *row_sizes, *scale, *spare; /* work space */
    int *pivots;
} tg_balance;

/* No total is in force at first. Free the result whatever the outcome, and do not move it. */
tg_status tg_balance_create(tg_balance *balance, const tg_case *model, tg_error *error);
void tg_balance_free(tg_balance *balance);

/* Corrects the guess in `state`; false if that does not converge. Where the steady states form a
 * line it takes the shortest steps, and a species that is absent stays so if it can. */
bool tg_balance_solve(tg_balance *balance, double *state);

/* The same for the species that are present in the guess, which keep their signs. With `per_head`
 * it solves for the rates per head, which are linear in many models and lack the roots at zero. */
bool tg_balance_solve_present(tg_balance *balance, double *state, bool per_head);

/* Whether a state solves the equations as nearly as rounding allows. */
bool tg_balance_holds(tg_balance *balance, const double *state);

/* The sign of the Jacobian's determinant, for the species that are present. It is 0 for a state in
 * which, within rounding, several meet, as at a fold. */
int tg_balance_orientation(tg_balance *balance, const double *state);

/* Whether no other steady state lies arbitrarily near this one; with `same_totals`, none that has
 * the same totals. */
bool tg_balance_is_isolated(tg_balance *balance, const double *state, bool same_totals);

#endif
