/* The operations of tg_solution_kind that find and follow uniform steady states. A problem's work
 * space is a tg_balance. */
#ifndef TG_THEORY_STEADY_OPERATIONS_H
#define TG_THEORY_STEADY_OPERATIONS_H

#include "theory/solution.h"
#include "theory/steady/totals.h"

tg_status tg_steady_create_problem(tg_stability_problem *problem, tg_error *error);
void tg_steady_free_problem(tg_stability_problem *problem);
tg_status tg_steady_choose_state(tg_stability_problem *problem, int wanted, tg_arena *arena,
                                 tg_states *found, double *state, tg_error *error);
tg_status tg_steady_list_states(tg_stability_problem *problem, tg_arena *arena, tg_states *found,
                                tg_error *error);
bool tg_steady_describe_totals(tg_stability_problem *problem, const double *state, tg_arena *arena,
                               tg_conservation *totals);
bool tg_steady_correct(tg_stability_problem *problem, double *state);
bool tg_steady_is_isolated(tg_stability_problem *problem, const double *state, bool same_totals);
int tg_steady_orientation(tg_stability_problem *problem, const double *state);
void tg_steady_keep_absent(tg_stability_problem *problem, const double *state, bool *gone);
bool tg_steady_keeps_signs(tg_stability_problem *problem);
bool tg_steady_depends_on(const tg_stability_problem *problem, const tg_varied *varied,
                          int parameter);

/* Describes `count` of the totals, at a state: those at the given places, or with NULL the first.
 * It leaves `fix_state` false. False if memory runs out. */
bool tg_totals_describe(const tg_totals *all, const int *places, int count, const tg_case *model,
                        const double *state, tg_arena *arena, tg_conservation *totals);

#endif
