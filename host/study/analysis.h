/* What every theory command starts from: a case that the theory applies to, its solution, and the
 * modes that can be unstable. study/subject.h sets it up. */
#ifndef TG_STUDY_ANALYSIS_H
#define TG_STUDY_ANALYSIS_H

#include "grid/modes.h"
#include "model/vary.h"
#include "theory/branch.h"
#include "theory/orbits/paths/events.h"
#include "theory/orbits/search.h"
#include "theory/solution.h"

enum { TG_MOST_MODES_STUDIED = 20000 };

typedef struct tg_subject tg_subject;

typedef struct {
    const tg_subject *subject;
    const tg_case *given;
    tg_study_options options;
    const tg_variation *variations;
    tg_arena arena;

    tg_varied varied;
    const tg_case *model; /* the varied copy */
    double start[2];      /* the case's own values of the parameters, or the nearest that will do */
    double eigenvalue_scale[3]; /* at `start`, as a tg_solution's */
    tg_interval exists; /* with one parameter: the part of its range in which the solution does */
    bool kinked;        /* it may pass through kinks in the reactions */

    /* Of the steady subject. */
    tg_stability_problem problem;
    tg_solution solution; /* at `start` */
    tg_solution work;     /* space for another */
    tg_states states;     /* all that exist at `start` */
    tg_continuation walk; /* when parameters are varied */
    tg_branch branch;     /* when one parameter is varied */

    /* Of the periodic subject. */
    tg_orbit_equations equations;
    tg_orbits orbits;       /* all that were found at `start` */
    const tg_orbit *orbit;  /* the one of them that is studied */
    tg_orbit_path path;     /* when one parameter is varied */
    tg_orbit_events events; /* those that were last found on it */
    tg_orbit *trial;        /* the orbit that was last prepared for a run */

    tg_grid_modes modes;
    bool complete; /* no other mode can be unstable */

    tg_interval stage; /* the part of the progress bar that the present work fills */
} tg_analysis;

/* Passes on the status of the search at `start`, with a hint if that is not the case's own value.
 * It refuses a --state that is not among the `count` solutions found. */
tg_status tg_analysis_check_start(const tg_analysis *analysis, tg_status status, int count,
                                  const char *noun, tg_error *error);

/* The refusal of a solution at which the reactions have no derivatives. */
tg_status tg_analysis_refuse_rough(const char *noun, tg_error *error);

/* The eigenvalue beyond which a solution has no unstable mode. The domain's lengths may be varied,
 * so it is converted to those at `start`, by which the modes are listed. */
double tg_analysis_bound(const tg_analysis *analysis, tg_solution *solution);

/* Sets `modes` and `complete` from such a bound, and returns the case to `start`. */
tg_status tg_analysis_choose_modes(tg_analysis *analysis, double bound, tg_error *error);

/* The modes in which to judge another solution, at the case's present lengths. There are none if
 * they cannot be listed. */
tg_grid_modes tg_analysis_modes_below(const tg_analysis *analysis, double bound, tg_arena *arena);

/* A mode as reports have it, with its eigenvalues at some lengths of the domain, or at a
 * solution's. */
tg_mode tg_analysis_mode_at(const tg_analysis *analysis, const double eigenvalue_scale[3],
                            int mode);
tg_mode tg_analysis_mode(const tg_analysis *analysis, const tg_solution *solution, int mode);

/* With one varied parameter: the start by whose size precision is judged near 0 (theory/focus.h).
 */
double tg_analysis_focus(const tg_analysis *analysis);

/* The length against which precision is judged at a value of that parameter. */
double tg_analysis_span(const tg_analysis *analysis, double value);

/* Whether a mode has the same eigenvalue as the one before it, at all values of the parameters. Its
 * roots are then the same too. */
bool tg_analysis_repeats(const tg_analysis *analysis, int mode);

/* The mode whose results serve for this one: itself, unless it repeats. */
int tg_analysis_first_alike(const tg_analysis *analysis, int mode);

/* The densities by species that stand for a state, in the arena; NULL if memory runs out. */
const double *tg_analysis_summarise(const tg_analysis *analysis, const double *state,
                                    tg_arena *arena);

/* A complex number as reports have it, with no -0. */
tg_root tg_root_of(double complex z);

/* How far apart two states are, with each entry measured against its own size. */
double tg_state_distance(const double *a, const double *b, int count);

/* Reports progress, and fails with TG_STOPPED if the caller asks to stop. */
tg_status tg_analysis_progress(const tg_analysis *analysis, double done, tg_error *error);

/* The same as a callback, whose context is the analysis. False if the caller asks to stop. */
bool tg_analysis_goes_on(void *analysis, double done);

/* How many threads should share `count` items of work. */
int tg_analysis_threads(const tg_analysis *analysis, int count);

/* Calls `work` for each of `count` items, on many threads. Each thread has a solution of its own,
 * which starts as a copy of the steady subject's, and is otherwise empty. `work` returns false if
 * memory runs out. */
typedef bool (*tg_analysis_work)(void *context, tg_solution *solution, int item);
tg_status tg_analysis_each(tg_analysis *analysis, int count, tg_analysis_work work, void *context,
                           tg_error *error);

#endif
