/* The other orbits beside the one that is studied, and those that take over where it ends. */
#ifndef TG_STUDY_PERIODIC_CENSUS_H
#define TG_STUDY_PERIODIC_CENSUS_H

#include "study/subject.h"

/* What takes over is judged this share of the range past an end. */
#define TG_BEYOND_END 1e-3

typedef struct {
    const tg_path_end *end;
    const tg_orbit *last;        /* of its path */
    double values[2], beyond[2]; /* of the parameters: at the end, and a little past it */
    bool search;                 /* through all orbits for a successor, if the end names none */
} tg_orbit_ending;

/* Describes an end for the presenters, in the analysis's arena. */
tg_status tg_periodic_describe_end(tg_analysis *analysis, const tg_orbit_ending *ending,
                                   tg_state_end *end, tg_doubts *doubts, tg_error *error);

/* The subject's `cover`. */
tg_status tg_periodic_cover(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                            tg_error *error);

#endif
