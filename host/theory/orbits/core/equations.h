/* The equations that a uniform orbit obeys: the rate of each variable, and its jump at an impulse.
 *
 * They follow a varied case and hold work space, so only one thread may use them. Threads that each
 * have a varied case of their own may each have equations, and may pass orbits between them. */
#ifndef TG_THEORY_ORBITS_CORE_EQUATIONS_H
#define TG_THEORY_ORBITS_CORE_EQUATIONS_H

#include "expr/tape.h"
#include "model/vary.h"
#include "theory/orbits/core/conserved.h"
#include "theory/orbits/core/orbit.h"
#include "theory/orbits/core/timetable.h"

/* The most that a span is, as a multiple of the value. */
#define TG_SPAN 20

/* Failures that several files give. */
#define TG_ABRUPT "the orbit changes abruptly"
#define TG_CROSSES_JUMP "the orbit crosses a jump in the reactions, which the theory cannot follow"
#define TG_TOO_SHARP "the orbit is too sharp, or its period too long, for the finest mesh"

/* What the equations allow a species. Each promises more than the one before. */
typedef enum {
    TG_SIGNED,        /* it may be negative */
    TG_REPLENISHED,   /* it is never negative, and does not stay absent */
    TG_MAY_VANISH,    /* it can stay absent, and an impulse can take all of it */
    TG_STAYS_POSITIVE /* it can stay absent, but never becomes so */
} tg_nature;

typedef struct {
    int source; /* the variable that it follows */
    int term;   /* that its chain stands for */
} tg_link;

typedef struct {
    tg_varied *varied; /* with no parameter, one or two */
    const tg_case *model;
    bool forced; /* else the orbits are cycles, whose period is unknown */
    int species, variables, terms;
    tg_timetable timetable;
    tg_orbit_totals totals;

    /* The parameter that may change while an orbit is corrected, and the width of its range. */
    int axis;
    double range;
    double least_span;    /* of tg_orbit_span; 0 if that is the range everywhere */
    double *sizes;        /* by variable: a typical density, above 0 */
    const double *levels; /* by species: its mean density at the start of a run */
    tg_nature *natures;   /* by species, once forms.h has found them */
    bool has_natures;

    /* Why the last orbit was not found: a clause in static memory. */
    const char *failure;
    bool out_of_memory; /* it stays set */

    tg_link *links;            /* by variable past the species */
    int *stand_ins;            /* by term: the link that it is, or -1 */
    tg_tape *rates, *per_head; /* by species; the latter has no steps where there is no such form */
    tg_tape *jumps;            /* by impulse, by species; no steps where it is left as it is */
    TG_LIST(tg_tape) switches; /* on densities: each gives the side of one */

    double values[2]; /* for which the timetable and the totals hold, */
    bool settled;     /* if they do */

    /* Work space. */
    double *densities, *inputs, *gradient, *work, *trial;
    tg_variable_form *plain_forms; /* every variable as a density */
    bool *marks;                   /* by species */
    tg_arena arena;
} tg_orbit_equations;

/* For a forced case that tg_timetable_check has passed. Free the equations whatever the outcome,
 * and do not move them. */
tg_status tg_orbit_equations_create(tg_orbit_equations *equations, tg_varied *varied,
                                    bool without_impulses, tg_error *error);

/* For the cycles of a case in which nothing depends on time. Impulses are left out. `totals` are
 * those of the steady state from which the cycles are born, and must outlive the equations. */
tg_status tg_cycle_equations_create(tg_orbit_equations *equations, tg_varied *varied,
                                    tg_totals *totals, tg_error *error);
void tg_orbit_equations_free(tg_orbit_equations *equations);

/* Gives the varied parameters these values. It refuses those that make the case invalid, or at
 * which the impulses no longer fit the period. */
tg_status tg_orbit_equations_move(tg_orbit_equations *equations, const double values[2],
                                  tg_error *error);

/* A variable obeys mass * dy/dt = rate. The mass is 1 for a species, and a link's mean lag. */
double tg_orbit_mass(const tg_orbit_equations *equations, int variable);

/* The part of the range against which steps and precision are judged at a value: all of it, unless
 * it is vast beside that value. */
static inline double tg_orbit_span(const tg_orbit_equations *equations, double value) {
    return equations->least_span > 0
               ? fmin(equations->range, fmax(TG_SPAN * fabs(value), equations->least_span))
               : equations->range;
}

/* The species whose density a variable is, or follows. */
int tg_orbit_species_of(const tg_orbit_equations *equations, int variable);

/* Moves to an orbit's parameters, and sets what follows from them in the orbit. False if the case
 * is not valid there. */
bool tg_orbit_equations_take(tg_orbit_equations *equations, tg_orbit *orbit);

#endif
