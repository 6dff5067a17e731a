/* What the studies' reports share: their memory, and how they show modes and states. */
#ifndef TG_REPORT_H
#define TG_REPORT_H

#include "io/dataset.h"
#include "io/json.h"

/* A zeroed report, with an arena that is released with it; NULL if memory runs out. */
void *tg_report_create(size_t size);
tg_arena *tg_report_arena(void *report);

/* The report if all went well; else NULL, and it is released. */
void *tg_report_deliver(void *report, tg_status status);

/* Gives a report its table and JSON, and frees both. */
tg_status tg_report_set_text(void *report, tg_text *table, tg_json *json, tg_error *error);

/* "[3, 1]". Returned by value so that it can stand among printf's arguments. */
typedef struct {
    char text[48];
} tg_label;
tg_label tg_mode_label(const tg_mode *mode);

void tg_json_index(tg_json *json, const char *key, const tg_mode *mode);

/* A value for each species, by name. */
void tg_json_state(tg_json *json, const char *key, const tg_case *model, const double *state);
void tg_text_state(tg_text *out, const tg_case *model, const double *state);

/* Creates a study's file, with the names of the species and of what was varied. */
tg_status tg_report_file(tg_dataset *file, const char *path, const tg_case *model,
                         const char *command, const tg_variation *variations, int count,
                         tg_error *error);

/* Writes the index, mu and mu_grid of modes that stand `stride` bytes apart, under names that start
 * with `prefix`. */
void tg_dataset_modes(tg_dataset *file, const char *prefix, tg_extent extent, const tg_mode *first,
                      size_t stride);

#endif
