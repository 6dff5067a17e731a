/* A sparse square matrix and its LU factors. Each row is kept in chunks of TG_NODES columns, which
 * is one variable on one piece, and a chunk of zeros takes no room and no work. */
#ifndef TG_THEORY_ORBITS_CORE_CHUNKED_LU_H
#define TG_THEORY_ORBITS_CORE_CHUNKED_LU_H

#include "base/list.h"
#include "theory/orbits/core/basis.h"

typedef struct {
    double entries[TG_NODES];
    int chunk;
    int next; /* the place in the pool of the row's next chunk, or 0 */
} tg_chunk;

typedef struct {
    int first;   /* the place in the pool of its first chunk, or 0 */
    int current; /* of the one that was last added to, or that elimination has reached */
    int waiting; /* the next row whose current chunk is the same, plus 1 */
    int pivot;   /* for the column of this number: the pivot's row */
} tg_chunked_row;

/* Start from {0}. */
typedef struct {
    int size;
    int full_rows; /* the last so many have few zeros; the caller sets this after clearing */
    tg_chunked_row *rows;
    TG_LIST(tg_chunk) pool;
    bool failed; /* memory ran out */
} tg_chunked_lu;

/* Makes it a matrix of zeros with so many chunks in a row. False if memory runs out. */
bool tg_chunked_lu_clear(tg_chunked_lu *lu, int chunks);
void tg_chunked_lu_free(tg_chunked_lu *lu);

/* A chunk's entries, to add to. They move when another chunk is first asked for. */
double *tg_chunked_lu_at(tg_chunked_lu *lu, int row, int chunk);

/* False if the matrix is singular, or if memory has run out. */
bool tg_chunked_lu_factor(tg_chunked_lu *lu);

void tg_chunked_lu_solve(const tg_chunked_lu *lu, const double *right, double *solution);

#endif
