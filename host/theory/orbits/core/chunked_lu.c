/* Gaussian elimination with scaled threshold pivoting. The earliest row that will do is the pivot,
 * so elimination marches through time and leaves little fill. An entry is judged against its row as
 * that now stands, fill included. Along a stretch that repels, as a canard's does, a row that has
 * grown is thus passed over, where plain partial pivoting can let it grow exponentially (S. J.
 * Wright, 1993, A collection of problems for which Gaussian elimination with partial pivoting is
 * unstable, SIAM J. Sci. Comput. 14, 231-238). */
#include "theory/orbits/core/chunked_lu.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#define THRESHOLD 0.1
#define FULL_ROW 1e-4 /* by which its claim is lessened, as it would fill all the rows after it */

bool tg_chunked_lu_clear(tg_chunked_lu *lu, int chunks) {
    free(lu->rows);
    lu->size = chunks * TG_NODES;
    lu->rows = calloc((size_t)lu->size + 1, sizeof *lu->rows);
    lu->pool.count = 0;
    /* The first ends every row, and takes what is added once memory has run out. */
    TG_APPEND(&lu->pool, (tg_chunk){.chunk = INT_MAX});
    lu->failed = !lu->rows || lu->pool.failed;
    return !lu->failed;
}

void tg_chunked_lu_free(tg_chunked_lu *lu) {
    free(lu->rows);
    free(lu->pool.items);
    *lu = (tg_chunked_lu){0};
}

/* A new chunk of zeros that leads to `next`; 0 if memory runs out. */
static int add_chunk(tg_chunked_lu *lu, int chunk, int next) {
    TG_APPEND(&lu->pool, (tg_chunk){.chunk = chunk, .next = next});
    lu->failed |= lu->pool.failed;
    return lu->failed ? 0 : (int)lu->pool.count - 1;
}

/* Finds or adds a chunk, at the place `from` in its row or after it. */
static int find_from(tg_chunked_lu *lu, int from, int chunk) {
    const tg_chunk *pool = lu->pool.items;
    while (pool[pool[from].next].chunk <= chunk)
        from = pool[from].next;
    if (pool[from].chunk == chunk)
        return from;
    const int added = add_chunk(lu, chunk, pool[from].next);
    if (added)
        lu->pool.items[from].next = added;
    return added;
}

double *tg_chunked_lu_at(tg_chunked_lu *lu, int row, int chunk) {
    tg_chunked_row *own = &lu->rows[row];
    const tg_chunk *pool = lu->pool.items;
    if (pool[own->first].chunk > chunk)
        own->current = own->first = add_chunk(lu, chunk, own->first);
    else
        own->current =
            find_from(lu, pool[own->current].chunk <= chunk ? own->current : own->first, chunk);
    return lu->pool.items[own->current].entries;
}

/* The rows that are no pivots yet, and have entries in the present chunk, in their order. */
typedef struct {
    int count;
    int *rows;
    double *scales; /* 1 over each one's size */
    int *waiting;   /* by chunk: a row that has reached it, plus 1 */
} front;

static void enqueue(const tg_chunked_lu *lu, const front *f, int row, int place) {
    lu->rows[row].current = place;
    if (place == 0)
        return;
    int *head = &f->waiting[lu->pool.items[place].chunk];
    lu->rows[row].waiting = *head;
    *head = row + 1;
}

static int rising(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static void gather(const tg_chunked_lu *lu, front *f, int chunk) {
    const tg_chunk *pool = lu->pool.items;
    for (int k = f->count; k-- > 0;)
        enqueue(lu, f, f->rows[k], pool[lu->rows[f->rows[k]].current].next);
    f->count = 0;
    for (int row = f->waiting[chunk]; row; row = lu->rows[row - 1].waiting)
        f->rows[f->count++] = row - 1;
    qsort(f->rows, (size_t)f->count, sizeof *f->rows, rising);
    for (int k = 0; k < f->count; k++) {
        double sizes[TG_NODES] = {0}, size = 0;
        for (int place = lu->rows[f->rows[k]].current; place; place = pool[place].next) {
            for (int j = 0; j < TG_NODES; j++)
                sizes[j] += fabs(pool[place].entries[j]);
        }
        for (int j = 0; j < TG_NODES; j++)
            size += sizes[j];
        f->scales[k] = size > 0 ? (f->rows[k] < lu->size - lu->full_rows ? 1 : FULL_ROW) / size : 0;
    }
}

static double *in_front(const tg_chunked_lu *lu, int row) {
    return lu->pool.items[lu->rows[row].current].entries;
}

/* Takes a row out of the front; -1 if the column holds only zeros. */
static int take_pivot(const tg_chunked_lu *lu, front *f, int column) {
    double best = 0;
    for (int k = 0; k < f->count; k++) {
        const double score = fabs(in_front(lu, f->rows[k])[column]) * f->scales[k];
        best = score > best ? score : best;
    }
    for (int k = 0; k < f->count && best > 0; k++) {
        const int row = f->rows[k];
        if (!(fabs(in_front(lu, row)[column]) * f->scales[k] >= THRESHOLD * best))
            continue;
        const size_t later = (size_t)(--f->count - k);
        memmove(f->rows + k, f->rows + k + 1, later * sizeof *f->rows);
        memmove(f->scales + k, f->scales + k + 1, later * sizeof *f->scales);
        return row;
    }
    return -1;
}

static void subtract(double *restrict from, double times, const double *restrict other) {
    for (int j = 0; j < TG_NODES; j++)
        from[j] -= times * other[j];
}

static void eliminate(tg_chunked_lu *lu, const front *f, int pivot, int column) {
    const tg_chunk lead = lu->pool.items[lu->rows[pivot].current];
    for (int k = 0; k < f->count; k++) {
        double *own = in_front(lu, f->rows[k]);
        if (own[column] == 0)
            continue;
        const double times = own[column] /= lead.entries[column];
        for (int j = column + 1; j < TG_NODES; j++)
            own[j] -= times * lead.entries[j];
        int target = lu->rows[f->rows[k]].current;
        for (int source = lead.next; source && target; source = lu->pool.items[source].next) {
            const int next = lu->pool.items[target].next, chunk = lu->pool.items[source].chunk;
            target = lu->pool.items[next].chunk == chunk ? next : find_from(lu, target, chunk);
            subtract(lu->pool.items[target].entries, times, lu->pool.items[source].entries);
        }
    }
}

bool tg_chunked_lu_factor(tg_chunked_lu *lu) {
    const size_t size = (size_t)lu->size + 1;
    front f = {.rows = calloc(2 * size, sizeof(int)), .scales = malloc(size * sizeof(double))};
    lu->failed |= !f.rows || !f.scales;
    bool regular = f.rows && f.scales && !lu->failed;
    f.waiting = regular ? f.rows + size : NULL;
    for (int row = lu->size; regular && row-- > 0;)
        enqueue(lu, &f, row, lu->rows[row].first);
    for (int column = 0; column < lu->size && regular; column++) {
        if (column % TG_NODES == 0)
            gather(lu, &f, column / TG_NODES);
        const int pivot = lu->rows[column].pivot = take_pivot(lu, &f, column % TG_NODES);
        if (pivot >= 0)
            eliminate(lu, &f, pivot, column % TG_NODES);
        regular = pivot >= 0 && !lu->failed;
    }
    free(f.rows);
    free(f.scales);
    return regular;
}

/* A row's product with x, over its chunks from one place up to another. */
static double dot_chunks(const tg_chunk *pool, int from, int to, const double *x) {
    double sum = 0;
    for (; from != to; from = pool[from].next)
        sum += tg_basis_dot(pool[from].entries, x + (long)pool[from].chunk * TG_NODES);
    return sum;
}

void tg_chunked_lu_solve(const tg_chunked_lu *lu, const double *right, double *solution) {
    const tg_chunk *pool = lu->pool.items;
    for (int k = 0; k < lu->size; k++) {
        const int pivot = lu->rows[k].pivot, column = k % TG_NODES;
        const tg_chunked_row *row = &lu->rows[pivot];
        double x = right[pivot] - dot_chunks(pool, row->first, row->current, solution);
        for (int j = 0; j < column; j++)
            x -= pool[row->current].entries[j] * solution[k - column + j];
        solution[k] = x;
    }
    for (int k = lu->size - 1; k >= 0; k--) {
        const tg_chunk *own = &pool[lu->rows[lu->rows[k].pivot].current];
        const int column = k % TG_NODES;
        double x = solution[k] - dot_chunks(pool, own->next, 0, solution);
        for (int j = column + 1; j < TG_NODES; j++)
            x -= own->entries[j] * solution[k - column + j];
        solution[k] = x / own->entries[column];
    }
}
