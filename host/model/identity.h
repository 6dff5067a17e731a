/* What makes two cases the same model, so that one may go on where the other stopped. */
#ifndef TG_IDENTITY_H
#define TG_IDENTITY_H

#include "model/case.h"

/* A line "KEY = VALUE" for everything but the end, the frames' times and free text. Checkpoints
 * store it, so a line that exists must never change its form. */
void tg_case_identity(const tg_case *model, tg_text *out);

/* Refuses with the first difference between two of those. */
tg_status tg_identity_compare(const char *then, const char *now, const char *path, tg_error *error);

#endif
