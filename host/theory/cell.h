/* What the samples of a complex function's logarithm on a square show about its zeros there. These
 * are tests, and not proofs. */
#ifndef TG_THEORY_CELL_H
#define TG_THEORY_CELL_H

#include "theory/fit.h"

/* The first samples are the 3 by 3 lattice of fit.h. Two more lie between those, and the last two
 * beside the centre, one along each axis. */
enum { TG_CELL_LATTICE = 9, TG_CELL_LOGARITHMS = 13 };

/* A coordinate of a sample, in a square of half-width 1 about 0. */
double tg_cell_place(int sample, int axis);

typedef enum { TG_CELL_UNCLEAR, TG_CELL_EMPTY, TG_CELL_REGULAR } tg_cell_verdict;

/* In a regular cell the function is near exp(level + drift . place) times a linear map that is one
 * to one, so it has one zero there at most. */
typedef struct {
    double complex level, drift[2];
    tg_fit fit;
} tg_cell_form;

/* Judges by the first `count` samples. The lattice alone can only tell that a cell is unclear.
 * `form` is set for a regular cell. */
tg_cell_verdict tg_cell_judge(const double complex *logarithms, int count, tg_cell_form *form);

/* How far the logarithm is from linear along an axis. */
double tg_cell_bend(const double complex *logarithms, int count, int axis);

#endif
