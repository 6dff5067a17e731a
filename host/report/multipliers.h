/* Presents a periodic orbit, and the Floquet multipliers of its modes. */
#ifndef TG_REPORT_MULTIPLIERS_H
#define TG_REPORT_MULTIPLIERS_H

#include "base/text.h"
#include "io/dataset.h"
#include "io/json.h"
#include "model/case.h"

/* Adds the array `modes` to an open JSON object, and to the table a heading and a line for each of
 * the first `shown`. Modes without multipliers, which are about a steady state, show their roots.
 */
void tg_mode_roots_show(const tg_mode_roots *modes, int count, int shown, tg_text *table,
                        tg_json *json);

/* A line for each species with its least and greatest density, or that it is absent. */
void tg_text_ranges(tg_text *table, const tg_case *model, const double *low, const double *high);

/* Writes PREFIXroot_real and PREFIXroot_imaginary and, about an orbit, PREFIXmultiplier_real and
 * PREFIXmultiplier_imaginary. `modes` is laid out along the one or two extents, and the dimension
 * `root` follows those. A mode with fewer than the others is padded with NaN. */
void tg_dataset_mode_roots(tg_dataset *file, const char *prefix, int rank, const tg_extent *extents,
                           const tg_mode_roots *modes);

/* Writes `orbit_time` and `orbit`, along the dimension `sample`. */
void tg_dataset_orbit(tg_dataset *file, const tg_case *model, const tg_orbit_samples *orbit);

#endif
