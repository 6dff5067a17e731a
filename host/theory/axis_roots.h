/* The values of the parameter, and the frequencies, at which a mode has a root on the imaginary
 * axis. The branch is dealt into shares, which threads can search at once. */
#ifndef TG_THEORY_AXIS_ROOTS_H
#define TG_THEORY_AXIS_ROOTS_H

#include "theory/scan.h"

enum { TG_AXIS_SHARES = 8 };

typedef struct {
    tg_located_zeros zeros; /* by frequency and parameter; the caller frees the items */
    const char *doubt;      /* NULL, or why some of the share was left out */
    tg_interval gap;        /* with a doubt: this holds all that was left out */
} tg_axis_roots;

void tg_axis_roots_find(tg_scan *scan, int share, tg_axis_roots *found);

/* Whether the lags are shorter at the high end of the branch. A search that cannot afford the whole
 * branch keeps to the end where they are shorter. */
bool tg_lags_shorten(tg_scan *scan);

#endif
