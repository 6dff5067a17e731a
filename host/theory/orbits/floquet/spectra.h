/* The multipliers of many modes, and the refinement of the mesh that confirms them. */
#ifndef TG_THEORY_ORBITS_FLOQUET_SPECTRA_H
#define TG_THEORY_ORBITS_FLOQUET_SPECTRA_H

#include "theory/orbits/floquet/multipliers.h"

/* The error of a confirmed multiplier is below this, or this share of it if it is above 1. */
#define TG_MULTIPLIER_ERROR 1e-7

#define TG_UNSETTLED "some multipliers still changed by more than 1e-7 on the finest mesh"

typedef struct {
    const tg_grid_mode *modes;
    int count;
    bool on_grid; /* each has its eigenvalue on the case's grid */
    int threads;  /* 0: as many as OpenMP would use */
} tg_mode_set;

/* By mode, on the orbit's own mesh. Unless it is `thorough`, a mode beyond the bound on mu has no
 * multipliers, and one of many that is far from crossing may have a neighbour's. False if memory
 * runs out. Free them whatever the outcome. */
bool tg_spectra_find(const tg_linearised *linear, const tg_mode_set *modes, bool thorough,
                     tg_multipliers *spectra);

/* By mode, from a mesh that is halved until they no longer change. A mode's `doubt` says if they
 * still did. Free them whatever the outcome. */
tg_status tg_spectra_confirm(tg_orbit_equations *equations, const tg_orbit *orbit,
                             const tg_mode_set *modes, tg_multipliers *spectra, tg_error *error);

/* Frees the values of each, and not the array. */
void tg_spectra_free(tg_multipliers *spectra, int count);

#endif
