/* The words that a case's generated formulas use. */

#define EACH_SPECIES(s) UNROLL for (int s = 0; s < SPECIES; s++)

/* A constant of the formulas. An ensemble's members interleave theirs. */
#define FORMULA(n) at->constants[(long)(n)*SPACING]

/* Densities below TINY count as zero: their errors would underflow. */
#if SINGLE
#define TINY 1e-30F
#define LARGEST 3.4e38F
#define EPSILON 1.2e-7F
#else
#define TINY 1e-290
#define LARGEST 1.79e308
#define EPSILON 2.2e-16
#endif

/* Where and when a formula is evaluated. */
typedef struct {
    CONSTANT real *constants;
    real time, position[3];
    bits cell; /* its index in the whole grid */
    unsigned seed;
    real inside, map[MAPS + 1];
} site;

INLINE real pick(int condition, real yes, real no) {
    return condition ? yes : no;
}

/* Outside the habitat everything is zero, whatever the formulas make of it. */
INLINE void confine(const site *at, real *out) {
    EACH_SPECIES (s) {
        if (MASKED)
            out[s] = pick(at->inside != 0, out[s], 0);
    }
}

INLINE real magnitude(real a) {
    return MATH(fabs)(a);
}

/* A NaN in `a` comes through; one in `b` does not. */
INLINE real at_least(real a, real b) {
    return a < b ? b : a;
}

/* These two hand on a NaN in either argument. */
INLINE real smaller(real a, real b) {
    return (a < b) | (a != a) ? a : b;
}

INLINE real larger(real a, real b) {
    return (a > b) | (a != a) ? a : b;
}

INLINE real modulo(real a, real b) {
    return a - b * MATH(floor)(a / b);
}

INLINE real noise(const site *at, int species) {
    return noise_of(at->seed, species, at->cell);
}

/* An error as a multiple of what is allowed, given the inverse of that; infinite if, and only if,
 * the error or the density is not finite. */
INLINE real multiple(real error, real inverse, real density) {
    const real ratio = error * inverse;
    return pick(error + density <= LARGEST, pick(ratio < (real)1e30F, ratio, 1e30F), INFINITY);
}

INLINE real excess(real error, real density, real tolerance) {
    return multiple(error, 1 / (tolerance * at_least(density, TINY)), density);
}
