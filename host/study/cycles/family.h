/* One branch of cycles, from its Hopf point to its end, and the state of the study that all
 * branches share. */
#ifndef TG_STUDY_CYCLES_FAMILY_H
#define TG_STUDY_CYCLES_FAMILY_H

#include "report/cycles.h"
#include "study/analysis.h"
#include "theory/orbits/paths/events.h"

#include <math.h>

typedef struct {
    tg_analysis analysis;
    tg_orbit_equations equations;
    tg_mode_set modes; /* the analysis's, without those that repeat */
    const int *places; /* by mode of the analysis: the one of those that serves for it */
    tg_arena *arena;   /* the report's */
    tg_cycles_details details;
    TG_LIST(tg_cycle_event) events;
    TG_LIST(tg_cycle_at) at;
} tg_cycle_study;

typedef struct {
    tg_cycle_study *study;
    int number;
    tg_orbit_path path;
    tg_cycle_branch *shown; /* in the report; once it is traced, it has a point for each orbit */
    double fold_error;      /* the most that finer meshes have moved one of its folds */
} tg_cycle_family;

/* Follows the path from a simple Hopf point, and sets all of `shown` but its points. The caller
 * sets the other members but `path`, which it frees whatever the outcome. */
tg_status tg_cycle_family_follow(tg_cycle_family *family, const tg_crossing *birth,
                                 tg_error *error);

/* Ends a family that shrinks at the Hopf point that it shrinks into. */
tg_status tg_cycle_family_close(tg_cycle_family *family, const tg_crossing *death, tg_error *error);

/* Once the modes are chosen: appends the family's events to the study's, adds their orbits to the
 * path, and sets the points. */
tg_status tg_cycle_family_trace(tg_cycle_family *family, tg_error *error);

/* A mode with its eigenvalues at a value of the parameter, to which the case is moved. */
tg_status tg_cycle_study_mode(tg_cycle_study *study, double value, int mode, tg_mode *found,
                              tg_error *error);

/* Sets all but `stable`, with memory from the arena; false if that runs out. */
bool tg_cycle_measure(const tg_orbit *orbit, tg_arena *arena, tg_cycle *cycle);

/* Whether a multiplier of this size may be on either side of the unit circle. */
static inline bool tg_is_near_circle(double size) {
    return fabs(size - 1) <= 10 * TG_MULTIPLIER_ERROR;
}

static inline bool tg_lies_between(double value, double a, double b) {
    return (a < value && value < b) || (b < value && value < a);
}

#endif
