/* Polynomials that interpolate a list of numbers at Chebyshev points, one for each piece of a
 * range. Numbers that stay the same on a piece cost nothing: most of a large Jacobian does. */
#ifndef TG_THEORY_PIECES_H
#define TG_THEORY_PIECES_H

#include "base/list.h"

enum { TG_PIECE_POINTS = 13 };

/* The points, on [0, 1]: the extrema of a Chebyshev polynomial. */
extern const double tg_piece_points[TG_PIECE_POINTS];

/* A number that varies on a piece: its place in the list, and by how much it exceeds its first
 * value at each later point. */
typedef struct {
    size_t place;
    double changes[TG_PIECE_POINTS - 1];
} tg_varying;

/* Start from {0}. */
typedef struct {
    tg_numbers firsts;           /* by piece: the numbers at its first point */
    TG_LIST(tg_varying) varying; /* piece after piece */
    TG_LIST(size_t) ends;        /* by piece: where its part of `varying` ends */
} tg_pieces;

/* Appends a piece, from the `size` numbers at each point in turn. False if memory runs out. */
bool tg_pieces_add(tg_pieces *pieces, const double *samples, size_t size);

/* Takes the last piece back. */
void tg_pieces_drop(tg_pieces *pieces, size_t size);

/* The numbers at a share of the way along a piece. */
void tg_pieces_at(const tg_pieces *pieces, size_t piece, size_t size, double share,
                  double *numbers);

void tg_pieces_free(tg_pieces *pieces);

#endif
