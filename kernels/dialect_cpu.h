/* The kernels' dialect in C: a kernel is a loop over one row, a cell to a vector lane. */

#define INLINE static inline __attribute__((always_inline))
#define CONSTANT const
#define UNROLL _Pragma("GCC unroll 64")
#define INFINITY __builtin_inff()
typedef unsigned long long bits;

/* <math.h> offers glibc's vector functions only under -ffast-math, which would hide NaN. */
#if defined(__x86_64__) && defined(VECTOR_MATH) && !defined(__clang__)
#define VECTOR __attribute__((simd("notinbranch"), const))
#else
#define VECTOR __attribute__((const))
#endif
#if SINGLE
#define MATH(name) name##f
#else
#define MATH(name) name
#endif
VECTOR real MATH(exp)(real), MATH(log)(real), MATH(sin)(real), MATH(cos)(real);
VECTOR real MATH(pow)(real, real);
real MATH(sqrt)(real), MATH(fabs)(real), MATH(floor)(real), MATH(tan)(real), MATH(atan)(real);
real MATH(sinh)(real), MATH(cosh)(real), MATH(tanh)(real);

typedef struct {
    const tg_row *row;
    const tg_shape *shape;
    const real *constants, *numbers;
    int index[3];
    int inner; /* known not to touch either end of the row */
} cell;

#define AT(view, field) (((real *)c->row->fields[view][field])[c->row->start[view] + c->index[0]])
#define NUMBER(n) (c->numbers[n])
#define WHICH (c->row->which)

/* View 0 at the next cell down (side 0) or up an axis. A wall mirrors the cell itself. */
INLINE real beside(const cell *c, int field, int axis, int side) {
    const real *values = c->row->fields[0][field];
    const long i = c->index[0];
    if (axis > 0)
        return values[c->row->beside[axis - 1][side] + i];
    const int wall = !c->inner && i == (side ? c->shape->cells[0] - 1 : 0);
    return values[c->row->start[0] + i + (wall ? 0 : 2 * side - 1)];
}

/* Cells this near the start of a row take the scalar path, which leaves the rest aligned. */
#define HEAD (32 / (int)sizeof(real))

#define ROW_LOOP(name, vectorised)                                                                 \
    double tg_##name(const tg_row *row) {                                                          \
        /* Private copies cannot alias the fields, so they stay in registers. */                   \
        real constants[CONSTANTS], numbers[TG_NUMBERS], most = -INFINITY;                          \
        for (int n = 0; n < CONSTANTS; n++)                                                        \
            constants[n] = ((const real *)row->constants)[n];                                      \
        for (int n = 0; n < TG_NUMBERS; n++)                                                       \
            numbers[n] = (real)row->numbers[n];                                                    \
        int from = row->from > 0 ? row->from : HEAD, to = row->to;                                 \
        if (to == row->shape->cells[0])                                                            \
            to = (to - 1) / HEAD * HEAD;                                                           \
        if (!(vectorised) || DIMENSIONS == 0 || from >= to)                                        \
            from = to = row->to;                                                                   \
        _Pragma("omp simd reduction(max : most)") for (int i = from; i < to; i++) {                \
            const real mark = name##_at(row, constants, numbers, i, 1);                            \
            most = mark > most ? mark : most;                                                      \
        }                                                                                          \
        for (int i = row->from < from ? row->from : to; i < row->to;                               \
             i = i + 1 == from ? to : i + 1) {                                                     \
            const real mark = name##_at(row, constants, numbers, i, 0);                            \
            most = mark > most ? mark : most;                                                      \
        }                                                                                          \
        return most;                                                                               \
    }

#define DEFINE_KERNEL(name, type, vectorised, result)                                              \
    INLINE type name##_cell(const cell *c);                                                        \
    INLINE real name##_at(const tg_row *row, const real *constants, const real *numbers, int i,    \
                          int inner) {                                                             \
        const cell here = {row, row->shape, constants, numbers, {i, row->j, row->k}, inner};       \
        return result;                                                                             \
    }                                                                                              \
    ROW_LOOP(name, vectorised)                                                                     \
    INLINE type name##_cell(const cell *c)

/* A gauge returns a number, and its launch yields the largest over all cells. A rare kernel is not
 * worth the time it takes to vectorise. */
#define KERNEL(name) DEFINE_KERNEL(name, void, 1, (name##_cell(&here), -INFINITY))
#define RARE_KERNEL(name) DEFINE_KERNEL(name, void, 0, (name##_cell(&here), -INFINITY))
#define GAUGE(name) DEFINE_KERNEL(name, real, 1, name##_cell(&here))
