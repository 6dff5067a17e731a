/* The band form of Arnoldi's method (A. Ruhe, 1979, Implementation aspects of band Lanczos
 * algorithms for computation of eigenvalues of large sparse symmetric matrices, Math. Comp. 33,
 * 680-687). A monodromy is compact, so the basis stays small and is never restarted.
 *
 * From one start, as ARPACK has it, an eigenvalue that two like species share would be found once.
 * So there are two starts, and twice as many whenever an eigenvalue is found as often as that.
 * ARPACK also keeps state between calls, and the modes are dealt to threads.
 *
 * A power of the operator has the same eigenvectors, but its eigenvalues have lost their angles.
 * The operator's own are those of its projection on the eigenvectors. */
#include "theory/orbits/floquet/arnoldi.h"

#include "base/arena.h"
#include "base/hash.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VECTORS = 480, WHOLE = 12 }; /* an operator up to that size is taken whole */

typedef struct {
    double complex value;
    double residual;
    int column; /* of its vector's real part, which any imaginary part follows */
} ritz;

typedef struct {
    const tg_operator *of;
    int room, count, done; /* of vectors: that fit, that there are, and whose images are known */
    double *basis;         /* by vector */
    double *images;        /* by vector: its image's coefficients in the basis */
    double
        *vectors; /* the eigenvectors in the basis; it heads the block that find_pairs allocates */
    double *spare;
    ritz *pairs;
    tg_arena arena;
} krylov;

int tg_by_falling_size(const void *a, const void *b) {
    const double x = cabs(*(const double complex *)a), y = cabs(*(const double complex *)b);
    return (x < y) - (x > y);
}

static double *vector_of(const krylov *k, int which) {
    return k->basis + (size_t)which * (size_t)k->of->size;
}

static double dot(const double *a, const double *b, int size) {
    double sums[4] = {0};
    int i = 0;
    for (; i + 4 <= size; i += 4) {
        for (int j = 0; j < 4; j++)
            sums[j] += a[i + j] * b[i + j];
    }
    for (; i < size; i++)
        sums[0] += a[i] * b[i];
    return sums[0] + sums[1] + sums[2] + sums[3];
}

/* Makes the vector after the last orthogonal to the basis, twice over, and keeps it unless only
 * rounding is left. `coefficients` may be NULL. False if it is not finite. */
static bool extend(krylov *k, double *coefficients) {
    const int size = k->of->size;
    double *fresh = vector_of(k, k->count);
    const double before = sqrt(dot(fresh, fresh, size));
    if (!isfinite(before))
        return false;
    for (int step = 0; step < 2 * k->count; step++) {
        const double *other = vector_of(k, step % k->count), along = dot(fresh, other, size);
        for (int i = 0; i < size; i++)
            fresh[i] -= along * other[i];
        if (coefficients)
            coefficients[step % k->count] += along;
    }
    const double length = sqrt(dot(fresh, fresh, size));
    if (k->count == size || !(length > 1e-14 * before))
        return true;
    for (int i = 0; i < size; i++)
        fresh[i] /= length;
    if (coefficients)
        coefficients[k->count] = length;
    k->count++;
    return true;
}

static void add_start(krylov *k, int which) {
    double *fresh = vector_of(k, k->count);
    for (int i = 0; i < k->of->size; i++) {
        const int key[] = {which, i};
        fresh[i] = k->of->size <= WHOLE ? i == which
                                        : (double)(tg_hash(1, key, sizeof key) % 2003) / 1001 - 1;
    }
    extend(k, NULL);
}

/* The length of what the known images miss of an eigenvector, whose imaginary part may be NULL. */
static double residual_of(const krylov *k, const double *real, const double *imaginary) {
    double sum = 0;
    for (int row = k->done; row < k->count; row++) {
        double complex part = 0;
        for (int column = 0; column < k->done; column++)
            part += k->images[(size_t)column * (size_t)k->room + (size_t)row] *
                    CMPLX(real[column], imaginary ? imaginary[column] : 0);
        sum += creal(part * conj(part));
    }
    return sqrt(sum);
}

/* Sets `pairs`, and returns how many there are with im >= 0; -1 if memory runs out. */
static int find_pairs(krylov *k) {
    const size_t n = (size_t)k->done;
    free(k->vectors);
    double *vectors = k->vectors = calloc(2 * n * n + 12 * n + 1, sizeof *vectors);
    if (!vectors)
        return -1;
    double *matrix = vectors + n * n, *re = matrix + n * n, *im = re + n;
    for (size_t column = 0; column < n; column++)
        memcpy(matrix + column * n, k->images + column * (size_t)k->room, n * sizeof *matrix);
    int count = 0;
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N',
                           k->done < k->count || k->of->power > 1 ? 'V' : 'N', k->done, matrix,
                           k->done, re, im, NULL, 1, vectors, k->done, im + n, 10 * k->done) == 0) {
        for (size_t j = 0; j < n; j++) {
            const double *vector = vectors + j * n;
            if (im[j] >= 0)
                k->pairs[count++] =
                    (ritz){CMPLX(re[j], im[j]),
                           residual_of(k, vector, im[j] > 0 ? vector + n : NULL), (int)j};
        }
    }
    qsort(k->pairs, (size_t)count, sizeof *k->pairs, tg_by_falling_size);
    return count;
}

/* Keeps the wanted pairs, and says whether all have converged. */
static bool select_pairs(const krylov *k, int count, tg_eigenvalues *found) {
    const double top = count ? fmax(1, cabs(k->pairs[0].value)) : 1;
    bool converged = count > 0;
    int inside = 0;
    for (found->count = 0; found->count < count && inside < k->of->inside; found->count++) {
        const ritz pair = k->pairs[found->count];
        const double size = cabs(pair.value);
        inside += size < 1 - 1e-4 ? 1 + (cimag(pair.value) > 0) : 0;
        converged &= pair.residual <=
                     fmax(1e-14 * top, k->of->thorough || size > 0.7 ? 1e-11 : 1e-4 * (1 - size));
        found->values[found->count] = pair.value;
    }
    return converged && (inside >= k->of->inside || k->done == k->count);
}

static void apply_power(const krylov *k, const double *vector, double *image) {
    for (int turn = 0; turn < k->of->power; turn++) {
        if (turn)
            vector = memcpy(k->spare, image, (size_t)k->of->size * sizeof *image);
        k->of->apply(k->of->context, vector, image);
    }
}

/* Replaces the eigenvalues of the power. Those that are lost in its rounding are left out. */
static bool project(krylov *k, tg_eigenvalues *found) {
    const size_t size = (size_t)k->of->size, done = (size_t)k->done;
    double *old = k->basis;
    k->basis = calloc((2 * (size_t)found->count + 1) * size, sizeof(double));
    k->count = 0;
    for (int j = 0; j < 2 * found->count && k->basis; j++) {
        const ritz pair = k->pairs[j / 2];
        if ((j % 2 && cimag(pair.value) == 0) || cabs(pair.value) < 1e-7 * cabs(k->pairs->value))
            continue;
        const double *parts = k->vectors + (size_t)(pair.column + j % 2) * done;
        double *fresh = memset(vector_of(k, k->count), 0, size * sizeof(double));
        for (size_t i = 0; i < done * size; i++)
            fresh[i % size] += parts[i / size] * old[i];
        extend(k, NULL);
    }
    free(old);
    for (k->done = 0; k->done < k->count; k->done++) {
        k->of->apply(k->of->context, vector_of(k, k->done), k->spare);
        for (int row = 0; row < k->count; row++)
            k->images[(long)k->done * k->room + row] =
                dot(k->spare, vector_of(k, row), k->of->size);
    }
    const int count = k->basis ? find_pairs(k) : -1;
    for (found->count = 0; found->count < count; found->count++)
        found->values[found->count] = k->pairs[found->count].value;
    return count >= 0;
}

static bool run(krylov *k, int starts, tg_eigenvalues *found) {
    const size_t room = (size_t)k->room;
    k->count = k->done = 0;
    memset(k->images, 0, room * room * sizeof(double));
    for (int which = 0; which < starts; which++)
        add_start(k, which);
    for (int next = WHOLE + 2 * starts;; next += next / 3) {
        for (; k->done < next && k->done < k->count && k->count < k->room; k->done++) {
            apply_power(k, vector_of(k, k->done), vector_of(k, k->count));
            found->overflows = !extend(k, k->images + (size_t)k->done * room);
            if (found->overflows)
                return true;
        }
        const int count = find_pairs(k);
        if (count < 0)
            return false;
        found->converged = select_pairs(k, count, found);
        if (found->converged || k->done < next)
            return true;
    }
}

/* How often the commonest eigenvalue is found, of those that matter. Rounding may turn a double
 * real one into a pair. */
static int multiplicity(const tg_eigenvalues *found) {
    int most = 0;
    for (int k = 0; k < found->count && cabs(found->values[k]) > 1e-4; k++) {
        const double complex own = found->values[k];
        int count = 0;
        for (int j = 0; j < found->count; j++)
            count += (cabs(found->values[j] - own) < 1e-6 * cabs(own)) +
                     (cimag(found->values[j]) > 0 &&
                      cabs(conj(found->values[j]) - own) < 1e-6 * cabs(own));
        most = count > most ? count : most;
    }
    return most;
}

bool tg_arnoldi(const tg_operator *of, tg_eigenvalues *found) {
    krylov k = {.of = of, .room = (of->size < MOST_VECTORS ? of->size : MOST_VECTORS) + 1};
    const size_t room = (size_t)k.room;
    *found = (tg_eigenvalues){.values = calloc(room, sizeof(double complex))};
    k.basis = malloc(room * (size_t)of->size * sizeof(double));
    k.images = tg_arena_take(&k.arena, room * room, sizeof(double));
    k.pairs = tg_arena_take(&k.arena, room, sizeof(ritz));
    k.spare = tg_arena_take(&k.arena, (size_t)of->size, sizeof(double));
    bool done = k.spare && found->values && k.basis && k.images && k.pairs;
    for (int starts = of->size <= WHOLE ? of->size : 2; done; starts *= 2) {
        done = run(&k, starts, found);
        found->count = found->overflows ? 0 : found->count;
        if (multiplicity(found) < starts || 2 * starts >= k.room)
            break;
    }
    done = done && (of->power == 1 || found->count == 0 || project(&k, found));
    free(k.basis);
    free(k.vectors);
    tg_arena_free(&k.arena);
    return done;
}
