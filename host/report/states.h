/* Presents which state a theory command studied, the others beside it, and where it ends. */
#ifndef TG_REPORT_STATES_H
#define TG_REPORT_STATES_H

#include "base/text.h"
#include "io/json.h"
#include "theory/ending.h"
#include "theory/solution.h"

/* The solutions at one setting of the parameters. States are by species. */
typedef struct {
    const char *solution, *noun; /* what JSON and what tables call their kind */
    double period;               /* 0 unless they are orbits */
    tg_orbit_samples orbit;      /* the one that is studied, if they are */
    const double *low, *high;    /* by species: its extremes on that orbit */
    const double *state; /* the one that is studied; of an orbit, at t = 0 after any impulses */
    bool isolated;       /* no other lies arbitrarily near it */
    tg_conservation totals;

    int count, studied; /* the latter is a place in `states`, or -1 */
    const tg_steady_state *states;
    const char *doubt; /* why the list may be wrong or lack one, or NULL */
    bool proved;       /* it lacks none, though a stability may be in doubt */
} tg_census;

typedef struct {
    tg_ending_kind kind;
    double values[2];
    const double *state;     /* there */
    const double *successor; /* the state that takes over, or NULL */
    tg_stability stability;  /* of that, just past the end */
    bool none_stable;        /* it is sure that no state is stable there */
    bool of_orbit;           /* it is a periodic orbit that ends */
    const char *why;         /* it breaks, as a clause; NULL if that is not known */
} tg_state_end;

/* "state" or "orbit". */
const char *tg_census_word(const tg_census *census);

void tg_census_json(const tg_census *census, const tg_case *model, tg_json *json);

/* A line for each state, numbered as --state takes them. */
void tg_census_list(const tg_census *census, const tg_case *model, tg_text *table);

/* Whole sentences: what fixes the studied state on a line of others; and whether other states are
 * stable. */
void tg_census_tell_totals(const tg_census *census, const tg_case *model, tg_text *table);
void tg_census_tell_others(const tg_census *census, const tg_case *model, tg_text *table);

/* Adds to an open JSON object. */
void tg_state_end_json(const tg_state_end *end, const tg_case *model, tg_json *json);

/* A word or a few, for a picture. */
void tg_state_end_tell_label(const tg_state_end *end, const tg_case *model, tg_text *text);

/* A clause that follows "where"; and a sentence on what takes over, if that is known. */
void tg_state_end_tell_reason(const tg_state_end *end, const tg_case *model, tg_text *table);
void tg_state_end_tell_successor(const tg_state_end *end, const tg_case *model, tg_text *table);

#endif
