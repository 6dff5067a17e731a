/* How the solution moves, as last reviewed, and the errors that this allows.
 *
 * A faint pattern on top of a uniform motion is hidden from any error measured cell by cell, since
 * the uniform motion has errors of its own. But those are the same in every cell. So the spread of
 * an error over the cells is held against the spread of the densities. */
#ifndef TG_MOTION_H
#define TG_MOTION_H

#include "device/device.h"

/* All of these are part of the simulation's state. */
typedef struct {
    double size;    /* its greatest magnitude in any cell */
    double gross;   /* the terms that cancel in its rate */
    double pattern; /* how far a step moves its faint pattern; 0 if it has none to watch */
} tg_species_motion;

typedef struct {
    int species;
    double below, above; /* minus the least, and the greatest, error in any cell */
} tg_error_spread;

typedef struct {
    /* Part of the simulation's state. */
    tg_species_motion *of; /* by species */
    double ceiling;        /* on the step: see kernels/pace.h */
    double calm;           /* reviews in a row that found the state at rest */
    double faint;          /* 1 while some species' motion, and not its density, limits its error */
    double due, pace_due;  /* the steps at which to review it all, and the ceiling too */
    double step;           /* the length of the step before the last review */

    double epsilon;
    tg_error_spread *spreads; /* of the pass in hand; there is room for two a species */
    int count;
} tg_motion;

/* If the species has a pattern to watch, adds gauges of an error's spread to the pass. The launch
 * gives the error as the kernel `deviation` takes it. */
void tg_motion_gauge(tg_motion *motion, tg_device *device, int species, const tg_launch *error);

/* Adds a launch of the kernel `misfit`, whose views, weights and result are set, and those gauges
 * of the same. `span` is the time between its ends. */
void tg_motion_misfit(tg_motion *motion, tg_device *device, int species, tg_launch *launch,
                      double span);

/* Once the pass has run: the worst of those spreads, in tolerances, for a step of length h. */
double tg_motion_pattern_error(tg_motion *motion, double tolerance, double h);

#endif
