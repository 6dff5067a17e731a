/* Stability for every value of a delay, which is called absolute stability.
 *
 * If a parameter only stretches the delays, it enters the characteristic function at i omega only
 * through a phase: omega times the parameter. Discrete delays in rational ratios repeat in that
 * phase, and gamma laws tend to a limit, so a bounded search covers every value. A window that
 * widens does neither, and only the bound on growth can vouch for it. */
#ifndef TG_THEORY_ALL_DELAYS_H
#define TG_THEORY_ALL_DELAYS_H

#include "theory/branch.h"

/* Whether the varied parameter changes a delay and nothing else in the linear equations. */
bool tg_all_delays_applies(const tg_branch *branch);

/* For such a parameter: whether the mode has no crossing at any value, in the range or outside it.
 * False too if that cannot be shown. `solution` is work space. */
bool tg_all_delays_lack_crossings(const tg_branch *branch, tg_solution *solution,
                                  const tg_grid_mode *mode);

#endif
