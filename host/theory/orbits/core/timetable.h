/* The period of a forced case, and the phases at which its orbit is not smooth. */
#ifndef TG_THEORY_ORBITS_CORE_TIMETABLE_H
#define TG_THEORY_ORBITS_CORE_TIMETABLE_H

#include "base/list.h"
#include "model/forcing/forcing.h"
#include "theory/orbits/core/orbit.h"

/* A jump in a higher derivative is left to the mesh's own refinement. */
enum { TG_HIGHEST_BREAK = 5 };

/* Whether the theory is to study an orbit, and not a steady state. */
bool tg_case_is_forced(const tg_case *model, bool without_impulses);

/* Refuses a case, as it stands, whose reactions and impulses do not repeat alike in every cell. */
tg_status tg_timetable_check(const tg_case *model, bool without_impulses, tg_error *error);

/* A phase at which a derivative of the orbit may jump. */
typedef struct {
    double phase;
    int order;    /* of that derivative */
    int impulse;  /* that falls there, or -1 */
    double time;  /* of that impulse, as exact as a run has it */
    int last_lag; /* of an echo: which end of which delay made it */
} tg_break;
typedef TG_LIST(tg_break) tg_breaks;

typedef struct {
    const tg_case *model;
    int impulse_count; /* that are in force */
    int falls;         /* of all those in a period */
    double period;     /* 0 if nothing forces the case */
    /* The first is the phase 0. Then come the impulses in the file's order, the switches in time,
     * and the echoes of both. A break keeps its place in the list as the parameters change. */
    tg_breaks breaks;
    tg_numbers panels; /* the ends of the phases on which the forcing is close to a cubic */
    tg_forcing forcing;
    int *repeats; /* by impulse: how often it falls in a period */
} tg_timetable;

/* False if memory runs out. Free it whatever the outcome. */
bool tg_timetable_create(tg_timetable *timetable, const tg_case *model, bool forced,
                         bool without_impulses);
void tg_timetable_free(tg_timetable *timetable);

/* Follows a change of the parameters. False if the impulses no longer fit the period as they did,
 * or if memory runs out. */
bool tg_timetable_update(tg_timetable *timetable);

/* Sets `panels`, which only a new mesh needs. */
void tg_timetable_find_panels(tg_timetable *timetable);

/* Appends the echoes that the delays make of the breaks so far, those of low order first. */
void tg_breaks_echo(tg_breaks *breaks, const tg_case *model, double period);

/* The way from one phase to another, between -1/2 and 1/2. */
double tg_phase_gap(double from, double to);

#endif
