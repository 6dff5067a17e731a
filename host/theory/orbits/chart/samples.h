/* Where on a chart's maps the orbit exists, and its multipliers at some of their nodes. */
#ifndef TG_THEORY_ORBITS_CHART_SAMPLES_H
#define TG_THEORY_ORBITS_CHART_SAMPLES_H

#include "theory/orbits/chart/net.h"
#include "theory/orbits/chart/regions.h"

/* The *regular* samples lie at every fifth node of every fifth row. */
enum { TG_SAMPLE_SPACING = 5 };
#define TG_SAMPLE_SHARE ((double)TG_SAMPLE_SPACING / (TG_PLANE_SIDE - 1)) /* of the ranges */

/* Of one mode. */
typedef struct {
    int unstable;
    /* How far the nearest multipliers inside and outside are from the unit circle, from 0 to 1. */
    double gaps[2];
    double complex exponent; /* of the largest; NaN if the mode is too well damped to have one */
    double angle;            /* of that */
    bool suspected;          /* of lying near a curve that is missing */
} tg_sample;

tg_sample tg_sample_of(const tg_multipliers *found, double period);

/* Start from all zeros. Everything is by node. */
typedef struct {
    const tg_orbit *guesses[TG_PLANE_NODES]; /* NULL where the orbit does not exist */
    tg_orbit *orbits[TG_PLANE_NODES];        /* where there are samples */
    tg_sample *modes[TG_PLANE_NODES];        /* by mode, or NULL */
    bool wanted[TG_PLANE_NODES], failed[TG_PLANE_NODES];
    tg_regions regions; /* work space */
} tg_samples;

/* Sets `guesses`, which point into the net, and wants the regular samples. */
void tg_samples_spread(tg_samples *samples, const tg_net *net, const tg_family *rims);

/* Takes those that are wanted and new. */
tg_status tg_samples_take(tg_samples *samples, tg_sheet *sheet, tg_error *error);

/* Whether the orbit was not found at a node, although no rim says that it ends there. */
bool tg_sample_is_lost(const tg_samples *samples, const tg_family *rims, int node);

/* Adds boxes to the net, whose lines lead to such nodes from the samples beside them. */
void tg_samples_seek_holes(const tg_samples *samples, const tg_family *rims, tg_net *net);

void tg_samples_free(tg_samples *samples);

#endif
