/* Results of the first release lack the attributes `status` and `identity`, so both are worked out
 * from what they hold. `id` is the open file. */
#ifndef TG_UNMARKED_H
#define TG_UNMARKED_H

#include "model/case.h"

/* Whether it is a run that is known to end early, or a sweep that lacks a member. Its case's maps
 * are looked for beside `path`. */
bool tg_unmarked_is_partial(int id, const char *path);

/* Whether it is known to come from another model. */
bool tg_unmarked_is_foreign(int id, const tg_case *model);

#endif
