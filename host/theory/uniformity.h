/* What all solutions share that are the same in every cell. */
#ifndef TG_THEORY_UNIFORMITY_H
#define TG_THEORY_UNIFORMITY_H

#include "model/case.h"

/* Refuses a case whose ends or diffusion do not let a disturbance of such a solution split into
 * modes. `noun` is what the message calls the solution. */
tg_status tg_uniform_check_space(const tg_case *model, const char *noun, tg_error *error);

/* Gives a copy of a case a constant history, by species. Its kernels do not depend on the numbers.
 */
tg_status tg_uniform_start_from(tg_case *model, const double *state, tg_error *error);

#endif
