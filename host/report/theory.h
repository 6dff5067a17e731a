/* What the reports of `modes`, `hopf`, `onset` and `chart` share. */
#ifndef TG_REPORT_THEORY_H
#define TG_REPORT_THEORY_H

#include "base/text.h"
#include "io/dataset.h"
#include "io/json.h"
#include "model/case.h"
#include "report/states.h"

/* The reasons why a report is incomplete: clauses, in static memory. */
enum { TG_MOST_DOUBTS = 8 };
typedef struct {
    int count;
    const char *reasons[TG_MOST_DOUBTS];
} tg_doubts;

/* Adds a reason, unless it is NULL or is there already. */
void tg_doubts_add(tg_doubts *doubts, const char *reason);

/* What a theory command was asked, and how much of that it covered. */
typedef struct {
    const tg_case *model; /* as it was given */
    const tg_variation *variations;
    int variation_count;
    double start[2];  /* the values from which the solution was followed */
    tg_census census; /* at those */
    double focus;     /* with one variation: the start by whose size precision is judged near 0 */

    /* With one variation: the part of its range in which the solution exists, and its ends. */
    tg_interval exists;
    tg_state_end ends[2];
    int turns_negative;  /* 1 more than a species that falls below 0 on the way, or 0 */
    double turns_at;     /* with one variation: the value at which it does */
    bool negative_above; /* that value, and not below it */

    int mode_count;
    bool modes_given;    /* the user chose how many */
    bool modes_complete; /* no other mode can be unstable */
    tg_doubts doubts;    /* all others */
} tg_coverage;

bool tg_coverage_is_complete(const tg_coverage *coverage);

/* Opens the table of a command that varies parameters: which solution it follows, and what others
 * there are. */
void tg_report_start(const tg_coverage *coverage, tg_text *table, tg_json *json);

/* Tells where the solution ends, and why anything may be missing from the report. */
void tg_report_coverage(const tg_coverage *coverage, tg_text *table, tg_json *json);

/* Creates the result file of a command, which the caller must finish in any case. */
tg_status tg_report_theory_file(tg_dataset *file, const char *path, const tg_coverage *coverage,
                                const char *command, tg_error *error);

/* The word for a crossing in a table: "Hopf", "Turing" or "steady". */
const char *tg_crossing_label(const tg_mode *mode, bool hopf);

/* The rightmost root of the first few modes, against the varied parameter. */
enum { TG_LEADING_MODES = 12, TG_LEADING_VALUES = 81 };
typedef struct {
    int mode_count;
    tg_mode modes[TG_LEADING_MODES];
    double values[TG_LEADING_VALUES];
    /* By mode, by value; NaN where no root was found. */
    double growth[TG_LEADING_MODES * TG_LEADING_VALUES];
    double frequency[TG_LEADING_MODES * TG_LEADING_VALUES];
} tg_leading_roots;

void tg_dataset_leading_roots(tg_dataset *file, const char *parameter,
                              const tg_leading_roots *roots);

#endif
