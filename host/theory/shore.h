/* Finds a mode's curves in the strip along the lines where a solution ends, which the cells of
 * curves.h do not reach. */
#ifndef TG_THEORY_SHORE_H
#define TG_THEORY_SHORE_H

#include "theory/trace.h"

/* Adds those that are not yet traced, or sets the doubt if one is too near the end for that. */
void tg_shore_search(tg_traces *traces);

#endif
