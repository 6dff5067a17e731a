/* What the tables and the JSON of all reports share. */
#ifndef TG_REPORT_TEXT_H
#define TG_REPORT_TEXT_H

#include "base/arena.h"
#include "base/text.h"
#include "io/json.h"
#include "model/case.h"

/* Copies a finished table and JSON into `text`, with memory from the report's arena, and frees the
 * originals. */
tg_status tg_report_set_text(tg_report_text *text, tg_arena *arena, tg_text *table, tg_json *json,
                             tg_error *error);

/* A mode's index, as "[3, 1]", or "uniform" in a well-mixed case. It is returned by value so that
 * it can stand among printf's arguments. */
typedef struct {
    char text[48];
} tg_label;
tg_label tg_mode_label(const tg_mode *mode);

/* A mode's index, as an array. */
void tg_json_index(tg_json *json, const char *key, const tg_mode *mode);

/* A value for each species, by name. */
void tg_json_state(tg_json *json, const char *key, const tg_case *model, const double *state);
void tg_text_state(tg_text *out, const tg_case *model, const double *state);

/* A number of the case, or a delay: as the user wrote it, with its value. */
void tg_print_quantity(const tg_case *model, const tg_quantity *quantity, tg_text *out);
void tg_print_delay(const tg_case *model, const tg_delay *delay, tg_text *out);

#endif
