/* The barycentric formula, on differences from the first point. J.-P. Berrut and L. N. Trefethen
 * (2004), Barycentric Lagrange interpolation, SIAM Review 46, 501-517. */
#include "theory/pieces.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { POINTS = TG_PIECE_POINTS };

const double tg_piece_points[POINTS] = {0,
                                        0.017037086855465844,
                                        0.066987298107780677,
                                        0.14644660940672624,
                                        0.25,
                                        0.37059047744873962,
                                        0.5,
                                        0.62940952255126038,
                                        0.75,
                                        0.85355339059327376,
                                        0.93301270189221932,
                                        0.98296291314453416,
                                        1};

bool tg_pieces_add(tg_pieces *pieces, const double *samples, size_t size) {
    for (size_t n = 0; n < size; n++) {
        tg_varying number = {.place = n};
        bool varies = false;
        for (size_t k = 1; k < POINTS; k++) {
            number.changes[k - 1] = samples[k * size + n] - samples[n];
            varies |= !(fabs(number.changes[k - 1]) <= 2 * DBL_EPSILON * fabs(samples[n]));
        }
        TG_APPEND(&pieces->firsts, samples[n]);
        if (varies)
            TG_APPEND(&pieces->varying, number);
    }
    TG_APPEND(&pieces->ends, pieces->varying.count);
    return !pieces->firsts.failed && !pieces->varying.failed && !pieces->ends.failed;
}

static size_t start_of(const tg_pieces *pieces, size_t piece) {
    return piece ? pieces->ends.items[piece - 1] : 0;
}

void tg_pieces_drop(tg_pieces *pieces, size_t size) {
    pieces->firsts.count -= size;
    pieces->varying.count = start_of(pieces, --pieces->ends.count);
}

void tg_pieces_at(const tg_pieces *pieces, size_t piece, size_t size, double share,
                  double *numbers) {
    double weights[POINTS], total = 0;
    for (int k = 0; k < POINTS; k++) {
        const double distance = share != tg_piece_points[k] ? share - tg_piece_points[k] : 1e-200;
        total += weights[k] = (k % 2 ? -1 : 1) * (k == 0 || k == POINTS - 1 ? 0.5 : 1) / distance;
    }
    for (int k = 1; k < POINTS; k++)
        weights[k] /= total;
    memcpy(numbers, pieces->firsts.items + piece * size, size * sizeof *numbers);
    for (size_t n = start_of(pieces, piece); n < pieces->ends.items[piece]; n++) {
        const tg_varying *number = &pieces->varying.items[n];
        double change = 0;
        for (int k = 1; k < POINTS; k++)
            change += weights[k] * number->changes[k - 1];
        numbers[number->place] += change;
    }
}

void tg_pieces_free(tg_pieces *pieces) {
    free(pieces->firsts.items);
    free(pieces->varying.items);
    free(pieces->ends.items);
    *pieces = (tg_pieces){0};
}
