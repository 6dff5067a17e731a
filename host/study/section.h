/* A section of a member's orbit: its stroboscopic samples, or else a point for each rise of one
 * channel through the middle of its range. Ripples and plateaus make many maxima, but no rises;
 * without them the maxima serve too. */
#ifndef TG_SECTION_H
#define TG_SECTION_H

#include "solver/watch.h"

/* A point's features are its channels, as shares of their ranges. At a rise the rising channel says
 * nothing, so its peak and trough since the last rise, and the time since, are features instead. */
typedef struct {
    long count;
    int width;        /* features to a point */
    double *features; /* the caller frees it */
    double *times;
} tg_section;

/* `ranges` is 0 for a channel that does not count. False if memory runs out. */
bool tg_section_take(tg_section *section, const tg_watch *watch, const double *ranges, int channel);

/* The least number of points after which the section repeats and keeps doing so; 0 if none. */
long tg_section_period(const tg_section *section);

/* Whether a third of the points in a row nearly repeat a short cycle, as they do beside one that is
 * unstable. */
bool tg_section_lingers(const tg_section *section);

/* Whether every feature that spreads much does so by going one way. */
bool tg_section_drifts(const tg_section *section);

/* Whether the points fill the same set early and late, as on a torus. Where the exponent hints
 * that the orbit `contracts`, less evidence of that will do to deny it. */
bool tg_section_recurs(const tg_section *section, bool contracts);

#endif
