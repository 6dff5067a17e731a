/* A solution followed along one parameter.
 *
 * The result is piecewise polynomial in the parameter, good to about 1e-12, so that searches can
 * read it cheaply and from many threads. */
#ifndef TG_THEORY_BRANCH_H
#define TG_THEORY_BRANCH_H

#include "base/list.h"
#include "model/vary.h"
#include "theory/ending.h"
#include "theory/pieces.h"
#include "theory/solution.h"

typedef struct {
    tg_varied *varied;             /* with one parameter */
    tg_stability_problem *problem; /* of the varied case */
    tg_continuation *walk;         /* of both */

    double start;      /* the value from which it was followed */
    double low, high;  /* the part of the range in which the solution exists */
    tg_ending ends[2]; /* toward the low and the high end */
    tg_numbers nodes;  /* by step of the continuation, rising: the parameter and then the state */
    double *peaks;     /* by entry of the state: the most that it is in size */
    tg_numbers edges;  /* of the polynomial pieces */
    tg_pieces pieces;  /* of a solution's numbers */
    TG_LIST(tg_interval) jumps; /* the pieces within which those numbers jump */
    /* The part about the start in which the state does not jump too, by less than a walk notices.
     */
    tg_interval unbroken;
    tg_arena arena;
} tg_branch;

/* Follows a state from `start`, the value at which it is a solution, to both ends of a range. The
 * caller sets the first three members and zeroes the rest. Free the branch whatever the outcome. */
tg_status tg_branch_follow(tg_branch *branch, double low, double high, double start,
                           const double *state, tg_error *error);
void tg_branch_free(tg_branch *branch);

/* The solution at a value, interpolated. */
void tg_branch_at(const tg_branch *branch, double value, tg_solution *solution);

/* The same, solved afresh. It leaves the varied case at that value, so only one thread
 * may call it. */
tg_status tg_branch_solve_at(tg_branch *branch, double value, tg_solution *solution,
                             tg_error *error);

/* The start, or the nearest value to it that is studied, if it lies on an end. */
double tg_branch_inner_start(const tg_branch *branch);

/* The length against which precision is judged at a value, as tg_continuation_span gives it. */
double tg_branch_span(const tg_branch *branch, double value);

/* Whether the Jacobian jumps at a value, as it does at a kink. The pieces bridge that. */
bool tg_branch_jumps_at(const tg_branch *branch, double value);

/* A mesh of the branch, with both its ends. It is finer where the solution changes faster, so that
 * little happens between two of its values. */
size_t tg_branch_mesh_size(const tg_branch *branch);
double tg_branch_mesh_value(const tg_branch *branch, size_t point);

#endif
