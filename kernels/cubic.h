/* The host and the kernels both compile this file. */

/* Where in [0, 1] a cubic turns, given its rise and its slopes at the ends, which differ
 * in sign. */
INLINE real turning_point(real first, real last, real rise) {
    const real a = 3 * (first + last) - 6 * rise, b = 6 * rise - 4 * first - 2 * last;
    const real square = b * b - 4 * a * first, root = MATH(sqrt)(square > 0 ? square : 0);
    const real share = 2 * first / (first > 0 ? root - b : -root - b);
    return share > 0 ? (share < 1 ? share : 1) : 0;
}
