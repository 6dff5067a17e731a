/* Follows a branch from a start that suits the scale on which its solution changes. */
#ifndef TG_THEORY_FOCUS_H
#define TG_THEORY_FOCUS_H

#include "theory/branch.h"

/* As tg_branch_follow, but the branch's `start` may come out nearer to 0 than the one given. */
tg_status tg_focus_follow(tg_branch *branch, double low, double high, double start,
                          const double *state, tg_error *error);

#endif
