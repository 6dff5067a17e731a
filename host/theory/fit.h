/* A linear fit to a complex function on a cell of two or three dimensions, by which a search
 * decides whether the cell can hold a zero. The function counts as a map to the plane. What the fit
 * leaves at the samples stands for the nonlinear part, with a margin: these are tests, and not
 * proofs. */
#ifndef TG_THEORY_FIT_H
#define TG_THEORY_FIT_H

#include <complex.h>
#include <stdbool.h>

/* Where a square of half-width 1 about 0 is sampled. Sample 0 is the centre, and those from
 * TG_FIRST_CORNER to TG_LAST_CORNER are the corners. */
enum { TG_CELL_SAMPLES = 11, TG_FIRST_CORNER = 5, TG_LAST_CORNER = 8 };
extern const double tg_cell_places[TG_CELL_SAMPLES][2];

/* The cross product of two vectors of the plane. */
static inline double tg_cross(double complex a, double complex b) {
    return creal(a) * cimag(b) - cimag(a) * creal(b);
}

typedef struct {
    double complex centre, along[3]; /* the value at the centre, and the slope along each axis */
    double complex residuals[3 * TG_CELL_SAMPLES];
    int samples;
} tg_fit;

/* Fits the samples that the caller has put in `residuals`, and leaves the residuals there. They are
 * three layers, at 0, 1 and -1 on a third axis. False if one is not finite. */
bool tg_fit_linear(tg_fit *fit);

/* Whether the linear part stays farther from zero than the residuals can bring it back. */
bool tg_fit_excludes_zero(const tg_fit *fit);

/* Whether the map is close to linear, and one to one, in the two given axes. */
bool tg_fit_is_regular(const tg_fit *fit, int first, int second);

#endif
