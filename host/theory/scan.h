/* The state of a search for one mode's crossings, in the plane of frequency and parameter. */
#ifndef TG_THEORY_SCAN_H
#define TG_THEORY_SCAN_H

#include "theory/branch.h"
#include "theory/zeros.h"

typedef struct {
    const tg_branch *branch;
    tg_solution *solution; /* work space */
    const tg_grid_mode *mode;
    bool on_grid;
    double value; /* of the parameter, at which `solution` stands */
} tg_scan;

tg_scan tg_scan_begin(const tg_branch *branch, tg_solution *solution, const tg_grid_mode *mode,
                      bool on_grid);

void tg_scan_move(tg_scan *scan, double value);

/* The number of roots that stay at zero all along the branch. */
int tg_scan_neutral(tg_scan *scan);

/* The mode's eigenvalue where the solution stands. */
double tg_scan_mu(const tg_scan *scan);

/* The characteristic function at i omega there. `scale` is to stay fixed during a search. */
tg_wide tg_scan_characteristic(const tg_scan *scan, double omega, double scale);

/* The most that a lag differs between two values of the parameter. It moves the solution. */
double tg_scan_shift(tg_scan *scan, double from, double to);

/* A rectangle of the plane, with the radians by which a delayed term may turn along each side. */
typedef struct {
    double low[2], high[2], radians[2];
} tg_strip;

/* The cells with which a search starts, along a side that has so many radians. */
double tg_strip_cells(double radians);

/* Whether a search for so many species can afford to start with so many cells. */
bool tg_scan_affords(const tg_scan *scan, double cells);

/* Adds the zeros in a strip, row by row; false if it gives up. */
bool tg_scan_strip(const tg_scan *scan, tg_zeros *zeros, const tg_strip *strip);

#endif
