/* What a uniform steady state gives way to where a simple root crosses the imaginary axis: the
 * shape of the disturbance, and whether its growth saturates. */
#ifndef TG_THEORY_ROOTS_NORMAL_FORM_H
#define TG_THEORY_ROOTS_NORMAL_FORM_H

#include "grid/modes.h"
#include "theory/roots/linear.h"

/* The operation `normal_form` of tg_solution_kind. The case must stand at the parameters at which
 * `linear` was made. */
bool tg_normal_form_find(tg_linear *linear, const tg_case *model, const tg_grid_mode *mode,
                         double mu, double complex root, tg_normal_form *form);

#endif
