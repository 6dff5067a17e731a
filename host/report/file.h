/* What the netCDF files of all reports share. */
#ifndef TG_REPORT_FILE_H
#define TG_REPORT_FILE_H

#include "io/dataset.h"
#include "model/case.h"

/* Creates a study's file, with the names of the species and of what was varied. */
tg_status tg_report_file(tg_dataset *file, const char *path, const tg_case *model,
                         const char *command, const tg_variation *variations, int count,
                         tg_error *error);

/* Writes the index, mu and mu_grid of modes that stand `stride` bytes apart, under names that start
 * with `prefix`. */
void tg_dataset_modes(tg_dataset *file, const char *prefix, tg_extent extent, const tg_mode *first,
                      size_t stride);

/* Writes the kinds of crossings, whose names stand `stride` bytes apart, as whole numbers. The
 * attributes `flag_values` and `flag_meanings` say which is which. A name that is NULL is missing
 * there. */
void tg_dataset_kinds(tg_dataset *file, const char *name, tg_extent extent,
                      const char *const *first, size_t stride);

#endif
