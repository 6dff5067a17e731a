/* The multipliers of the orbit that is studied. */
#ifndef TG_STUDY_PERIODIC_MULTIPLIERS_H
#define TG_STUDY_PERIODIC_MULTIPLIERS_H

#include "study/subject.h"

#define TG_ORBIT_NOUN "periodic orbit"

/* It refuses an orbit on which the reactions have no derivatives. Free `linear` whatever the
 * outcome. */
tg_status tg_periodic_linearise(tg_analysis *analysis, const tg_orbit *orbit, tg_linearised *linear,
                                tg_error *error);

/* The modes of the analysis without those that repeat, and by mode the place among them of the one
 * that serves for it. False if memory runs out. */
bool tg_periodic_distinct_modes(tg_analysis *analysis, bool on_grid, tg_mode_set *set,
                                const int **places);

/* Sets all but `mode` in a mode's entry, with memory from the arena. False if that runs out. */
bool tg_multipliers_describe(const tg_multipliers *found, double period, tg_arena *arena,
                             tg_mode_roots *mode);

/* These are as study/subject.h describes them. */
tg_status tg_periodic_find_roots(tg_analysis *analysis, tg_arena *arena, tg_mode_roots *modes,
                                 tg_doubts *doubts, tg_error *error);
tg_status tg_periodic_find_dispersion(tg_analysis *analysis, tg_dispersion *dispersion,
                                      tg_error *error);
tg_status tg_periodic_find_growing(tg_analysis *analysis, int mode, double value,
                                   tg_growing_mode *growing, tg_error *error);
tg_status tg_periodic_find_leading(tg_analysis *analysis, bool on_grid, tg_leading_roots *leading,
                                   tg_error *error);

#endif
