/* What the run of one member tells a sweep, whether it ran in an ensemble or on its own. A member
 * is watched from some time to its end, after its transient has passed. */
#ifndef TG_SOLVER_ENSEMBLE_WATCH_H
#define TG_SOLVER_ENSEMBLE_WATCH_H

#include "base/list.h"
#include "kernels/ensemble/tags.h"
#include "model/case.h"

enum { TG_BINS = 64 };

/* A sample is a time, a tag (kernels/ensemble/tags.h), and a value for each channel. When well
 * mixed, the channels are the species. In space they are the species' means, then their variances,
 * and then their values in one cell. */
typedef struct {
    double from, end; /* the time that is watched */
    /* Seasons and periodic impulses are sampled once in their common period, or it is 0. */
    double strobe_first, strobe_every;
    int channels;

    double longest_delay;
    double *parameters; /* the member's values, as tg_scope wants them */

    bool finished, failed;
    bool overflowed; /* it failed only because a density passed the largest number */
    bool stalled;    /* its steps stay too short; an ensemble leaves it unfinished then */
    bool switched;   /* it met a jump on its densities, which the disturbance does not follow */
    double time;     /* that it has reached */
    tg_numbers samples;
    double *low, *high; /* each channel's range; in space, the first ones cover every cell */
    double *greatest;   /* by species: the greatest size that it had in the whole run */

    /* The integral of the log of the disturbance's size over equal parts of [from, end]. */
    double bins[TG_BINS];
    double last_time, last_size; /* of the last call of tg_watch_size */
} tg_watch;

/* Starts a watch on the case as it now stands, and frees what the watch held. If `from` is
 * negative, the last fifth of the run is watched. False if memory runs out. */
bool tg_watch_begin(tg_watch *watch, const tg_case *model, double from);
void tg_watch_free(tg_watch *watch);

/* Appends a sample, whose values stand `stride` apart. */
void tg_watch_sample(tg_watch *watch, double time, int tag, const double *values, size_t stride);

/* Adds the log of the disturbance's size to the bins, as a straight line since the last call. */
void tg_watch_size(tg_watch *watch, double time, double log_size);

#endif
