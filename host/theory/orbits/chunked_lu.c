/* Gaussian elimination with scaled threshold pivoting. The earliest row that will do is the pivot,
 * so elimination marches through time and leaves little fill. An entry is judged against its row as
 * that now stands, fill included. Along a stretch that repels, as a canard's does, a row that has
 * grown is thus passed over, where plain partial pivoting can let it grow exponentially (S. J.
 * Wright, 1993, A collection of problems for which Gaussian elimination with partial pivoting is
 * unstable, SIAM J. Sci. Comput. 14, 231-238). */
#include "theory/orbits/chunked_lu.h"

#include <math.h>
#include <string.h>

#define THRESHOLD 0.1

bool tg_chunked_lu_clear(tg_chunked_lu *lu, int chunks) {
    free(lu->table);
    lu->chunks = chunks;
    lu->size = chunks * TG_NODES;
    lu->table = calloc((size_t)lu->size * ((size_t)chunks + 1) + 1, sizeof(int));
    lu->order = lu->table ? lu->table + (size_t)lu->size * (size_t)chunks : NULL;
    lu->pool.count = 0;
    TG_APPEND(&lu->pool, (tg_chunk){{0}}); /* takes what is added once memory has run out */
    lu->failed = !lu->table || lu->pool.failed;
    return !lu->failed;
}

void tg_chunked_lu_free(tg_chunked_lu *lu) {
    free(lu->table);
    free(lu->pool.items);
    *lu = (tg_chunked_lu){0};
}

static int *row_of(const tg_chunked_lu *lu, int row) {
    return lu->table + (size_t)row * (size_t)lu->chunks;
}

double *tg_chunked_lu_at(tg_chunked_lu *lu, int row, int chunk) {
    int *place = row_of(lu, row) + chunk;
    if (*place == 0) {
        TG_APPEND(&lu->pool, (tg_chunk){{0}});
        lu->failed |= lu->pool.failed;
        *place = lu->failed ? 0 : (int)lu->pool.count - 1;
    }
    return lu->pool.items[*place].entries;
}

/* The rows that are no pivots yet, and have entries in the present chunk. */
typedef struct {
    int chunk, count;
    int *rows;
    double *scales; /* 1 over each one's size */
    bool *used;     /* by row */
    int *pattern;   /* the pivot's later chunks */
} front;

static void gather(const tg_chunked_lu *lu, front *f) {
    f->count = 0;
    for (int row = 0; row < lu->size; row++) {
        const int *places = row_of(lu, row);
        if (f->used[row] || !places[f->chunk])
            continue;
        double sizes[TG_NODES] = {0}, size = 0;
        for (int c = f->chunk; c < lu->chunks; c++) {
            for (int j = 0; j < TG_NODES && places[c]; j++)
                sizes[j] += fabs(lu->pool.items[places[c]].entries[j]);
        }
        for (int j = 0; j < TG_NODES; j++)
            size += sizes[j];
        f->scales[f->count] = size > 0 ? 1 / size : 0;
        f->rows[f->count++] = row;
    }
}

static double *in_front(const tg_chunked_lu *lu, const front *f, int row) {
    return lu->pool.items[row_of(lu, row)[f->chunk]].entries;
}

/* Takes a row out of the front; -1 if the column holds only zeros. */
static int take_pivot(const tg_chunked_lu *lu, front *f, int column) {
    double best = 0;
    for (int k = 0; k < f->count; k++) {
        const double score = fabs(in_front(lu, f, f->rows[k])[column]) * f->scales[k];
        best = score > best ? score : best;
    }
    for (int k = 0; k < f->count && best > 0; k++) {
        const int row = f->rows[k];
        if (!(fabs(in_front(lu, f, row)[column]) * f->scales[k] >= THRESHOLD * best))
            continue;
        const size_t later = (size_t)(--f->count - k);
        memmove(f->rows + k, f->rows + k + 1, later * sizeof *f->rows);
        memmove(f->scales + k, f->scales + k + 1, later * sizeof *f->scales);
        f->used[row] = true;
        return row;
    }
    return -1;
}

static void subtract(double *restrict from, double times, const double *restrict other) {
    for (int j = 0; j < TG_NODES; j++)
        from[j] -= times * other[j];
}

static void eliminate(tg_chunked_lu *lu, const front *f, int pivot, int column) {
    const int *sources = row_of(lu, pivot);
    int count = 0;
    for (int c = f->chunk + 1; c < lu->chunks; c++) {
        if (sources[c])
            f->pattern[count++] = c;
    }
    const tg_chunk lead = lu->pool.items[sources[f->chunk]];
    for (int k = 0; k < f->count; k++) {
        double *own = in_front(lu, f, f->rows[k]);
        if (own[column] == 0)
            continue;
        const double times = own[column] /= lead.entries[column];
        for (int j = column + 1; j < TG_NODES; j++)
            own[j] -= times * lead.entries[j];
        const int *places = row_of(lu, f->rows[k]);
        for (int p = 0; p < count; p++) {
            const int c = f->pattern[p];
            double *target =
                places[c] ? lu->pool.items[places[c]].entries : tg_chunked_lu_at(lu, f->rows[k], c);
            subtract(target, times, lu->pool.items[sources[c]].entries);
        }
    }
}

bool tg_chunked_lu_factor(tg_chunked_lu *lu) {
    const size_t size = (size_t)lu->size + 1;
    front f = {.rows = malloc(2 * size * sizeof(int)),
               .scales = malloc(size * sizeof(double)),
               .used = calloc(size, sizeof(bool))};
    lu->failed |= !f.rows || !f.scales || !f.used;
    bool regular = f.rows && f.scales && f.used;
    for (int column = 0; column < lu->size && regular && !lu->failed; column++) {
        f.pattern = f.rows + size;
        f.chunk = column / TG_NODES;
        if (column % TG_NODES == 0)
            gather(lu, &f);
        const int pivot = lu->order[column] = take_pivot(lu, &f, column % TG_NODES);
        regular = pivot >= 0;
        if (regular)
            eliminate(lu, &f, pivot, column % TG_NODES);
    }
    free(f.rows);
    free(f.scales);
    free(f.used);
    return regular && !lu->failed;
}

static double dot_chunks(const tg_chunked_lu *lu, const int *places, int first, int last,
                         const double *x) {
    double sums[TG_NODES] = {0};
    for (int c = first; c < last; c++) {
        if (!places[c])
            continue;
        const double *entries = lu->pool.items[places[c]].entries, *part = x + (long)c * TG_NODES;
        for (int j = 0; j < TG_NODES; j++)
            sums[j] += entries[j] * part[j];
    }
    double sum = 0;
    for (int j = 0; j < TG_NODES; j++)
        sum += sums[j];
    return sum;
}

void tg_chunked_lu_solve(const tg_chunked_lu *lu, const double *right, double *solution) {
    for (int k = 0; k < lu->size; k++) {
        const int *places = row_of(lu, lu->order[k]), chunk = k / TG_NODES;
        const double *own = lu->pool.items[places[chunk]].entries;
        double x = right[lu->order[k]] - dot_chunks(lu, places, 0, chunk, solution);
        for (int j = 0; j < k % TG_NODES; j++)
            x -= own[j] * solution[chunk * TG_NODES + j];
        solution[k] = x;
    }
    for (int k = lu->size - 1; k >= 0; k--) {
        const int *places = row_of(lu, lu->order[k]), chunk = k / TG_NODES;
        const double *own = lu->pool.items[places[chunk]].entries;
        double x = solution[k] - dot_chunks(lu, places, chunk + 1, lu->chunks, solution);
        for (int j = k % TG_NODES + 1; j < TG_NODES; j++)
            x -= own[j] * solution[chunk * TG_NODES + j];
        solution[k] = x / own[k % TG_NODES];
    }
}
