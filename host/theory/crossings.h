/* Where a mode's roots cross the imaginary axis along a branch.
 *
 * They are the zeros of det Delta(i omega) in the plane of frequency and parameter, which is
 * searched whole: nothing is sampled along the parameter alone. The argument principle then checks
 * that the crossings account for the change in the number of unstable roots. */
#ifndef TG_CROSSINGS_H
#define TG_CROSSINGS_H

#include "theory/branch.h"

typedef struct {
    double value, omega; /* omega is 0 for a real root */
    int change;          /* in the number of unstable roots, as the parameter grows */
    bool simple;
} tg_passage;

typedef struct {
    TG_LIST(tg_passage) passages; /* by value; the caller frees them */
    int unstable;                 /* roots before the first passage */
    bool complete;
} tg_passages;

void tg_passages_find(const tg_branch *branch, tg_linear *linear, const tg_grid_mode *mode,
                      bool on_grid, tg_passages *found);

/* For a parameter that is only a delay: whether the mode has no crossing at any of its values.
 * False too if that cannot be shown. */
bool tg_passages_never(tg_branch *branch, tg_linear *linear, const tg_grid_mode *mode);

#endif
