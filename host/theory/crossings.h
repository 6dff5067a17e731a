/* Where a mode's roots cross the imaginary axis along a branch.
 *
 * The crossings are the zeros of the characteristic function at i omega, in the plane of frequency
 * and parameter. That plane is searched whole, so no narrow window can slip between samples of the
 * parameter. Counts of the unstable roots then check that the crossings account
 * for every change. */
#ifndef TG_THEORY_CROSSINGS_H
#define TG_THEORY_CROSSINGS_H

#include "base/list.h"
#include "theory/axis_roots.h"

typedef struct {
    double value, omega; /* omega is 0 for a real root */
    int change;          /* in the number of unstable roots, as the parameter grows */
    bool simple;
    size_t event;     /* about an orbit: its place among the events of the path */
    const char *kind; /* about an orbit: that event's name */
} tg_root_crossing;

typedef struct {
    TG_LIST(tg_root_crossing) list; /* by value; the caller frees the items */

    /* NULL if the search finished and the counts agree with it, and else a clause that says why
     * crossings may be missing. */
    const char *doubt;

    /* The part of the branch in which none is missing: all of it if there is no doubt. Its low end
     * is above its high end if there is no such part. */
    tg_interval known;

    /* Within `known`, and only there, the unstable roots at a value are so many plus the changes at
     * all the crossings below that value. */
    int unstable;
} tg_root_crossings;

/* From the shares of the branch, once each has been searched. */
void tg_root_crossings_join(tg_scan *scan, const tg_axis_roots shares[TG_AXIS_SHARES],
                            tg_root_crossings *found);

#endif
