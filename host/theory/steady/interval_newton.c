/* With Y near the inverse of the Jacobian, every solution x in a box has Y f(c) + Y J (x - c) = 0,
 * for any point c of the box and some J within the bounds on the Jacobian. Each row of that is
 * solved for its own species in turn. See E. Hansen and S. Sengupta (1981), Bounding solutions of
 * systems of equations using interval analysis, BIT 21, 203-211. */
#include "theory/steady/interval_newton.h"

#include "expr/range.h"

#include <lapacke.h>
#include <string.h>

static void differentiate(tg_boxes *boxes, const tg_range *box) {
    const long n = boxes->n;
    memset(boxes->jacobian, 0, (size_t)(boxes->row_count * n) * sizeof(tg_range));
    for (int row = 0; row < boxes->row_count; row++) {
        tg_tape_range *formula = &tg_boxes_row(boxes, row)->formula;
        tg_tape_range_evaluate(formula, box);
        tg_tape_range_differentiate(formula, boxes->jacobian + row * n);
    }
}

/* A side's middle; but a side of many decades is expanded about the species' own size, or the
 * rounding of the rates at its middle would swamp the rest. */
static double centre_of(const tg_boxes *boxes, const tg_range *box, int species) {
    const tg_range side = tg_range_absolute(box[species]);
    const double middle = (side.low + side.high) / 2, size = boxes->balance->uniform.sizes[species];
    return copysign(middle > 1e3 * size && middle > 1e3 * side.low ? fmax(size, side.low) : middle,
                    box[species].high);
}

/* Moves to the front as many rows as there are columns, the best that pivoting finds, and inverts
 * the middle of their Jacobian. False if that is singular. */
static bool precondition(tg_boxes *boxes) {
    const int m = boxes->row_count, k = boxes->column_count;
    double *a = boxes->matrix, *sizes = boxes->scores;
    for (int i = 0; i < m; i++) {
        sizes[i] = DBL_MIN;
        for (int j = 0; j < k; j++)
            sizes[i] += tg_range_magnitude(*tg_boxes_slope(boxes, i, j)) *
                        fabs(boxes->point[boxes->columns[j]]);
        for (int j = 0; j < k; j++)
            a[j * m + i] =
                !isfinite(sizes[i])
                    ? 0
                    : (tg_boxes_slope(boxes, i, j)->low + tg_boxes_slope(boxes, i, j)->high) / 2 /
                          sizes[i];
    }
    boxes->balance->work += 40 + 0.4 * k * k * k;
    if (m < k || LAPACKE_dgetf2_work(LAPACK_COL_MAJOR, m, k, a, m, boxes->pivots) != 0)
        return false;
    for (int i = 0; i < k; i++) {
        const int other = boxes->pivots[i] - 1, row = boxes->rows[i];
        const double size = sizes[i];
        boxes->rows[i] = boxes->rows[other];
        boxes->rows[other] = row;
        sizes[i] = sizes[other];
        sizes[other] = size;
        for (int j = 0; j < k; j++) {
            const tg_range kept = *tg_boxes_slope(boxes, i, j);
            *tg_boxes_slope(boxes, i, j) = *tg_boxes_slope(boxes, other, j);
            *tg_boxes_slope(boxes, other, j) = kept;
        }
        boxes->pivots[i] = i + 1;
    }
    if (LAPACKE_dgetri_work(LAPACK_COL_MAJOR, k, a, m, boxes->pivots, boxes->inverse, k) != 0)
        return false;
    for (int n = 0; n < k * k; n++)
        boxes->inverse[n] = a[n % k * m + n / k] / sizes[n % k];
    return true;
}

/* A row of the inverse times a vector of ranges that stand `stride` apart. */
static tg_range times_inverse(const tg_boxes *boxes, int row, const tg_range *vector, long stride) {
    const long k = boxes->column_count;
    double middle = 0, radius = 0;
    for (long j = 0; j < k; j++) {
        const tg_range a = vector[j * stride];
        const double factor = boxes->inverse[row * k + j];
        middle += factor * (a.low + a.high) / 2;
        radius += fabs(factor) *
                  (tg_range_width(a) / 2 + (double)(k + 4) * DBL_EPSILON * tg_range_magnitude(a));
    }
    return tg_range_between(middle - radius, middle + radius);
}

/* Bounds on one species from its row of the preconditioned system. `blur` gets the part of their
 * width that is the rounding of the rates. */
static tg_range solve_row(const tg_boxes *boxes, const tg_range *box, int i, double *blur) {
    const long k = boxes->column_count;
    const tg_range *matrix = boxes->spare + 2L * boxes->n, *residuals = matrix + k * k;
    double spread = 0;
    for (long j = 0; j < k; j++) {
        const int s = boxes->columns[j];
        if (j != i)
            spread += tg_range_magnitude(matrix[i * k + j]) *
                      fmax(box[s].high - boxes->point[s], boxes->point[s] - box[s].low);
    }
    const tg_range step = tg_op_range(
        TG_DIVIDE, tg_range_between(residuals[i].low - spread, residuals[i].high + spread),
        matrix[i * k + i]);
    const double centre = boxes->point[boxes->columns[i]],
                 margin = (double)(k + 4) * DBL_EPSILON * (fabs(centre) + tg_range_magnitude(step));
    *blur = tg_range_width(residuals[i]);
    return matrix[i * k + i].low > 0
               ? tg_range_between(centre - step.high - margin, centre - step.low + margin)
               : TG_ALL_REALS;
}

/* Sets the preconditioned Jacobian and residuals, after the first two boxes in `spare`. */
static bool linearise(tg_boxes *boxes, const tg_range *box) {
    const long n = boxes->n, k = boxes->column_count;
    tg_range *centre = boxes->spare + n, *matrix = centre + n;
    for (int s = 0; s < n; s++)
        centre[s].low = centre[s].high = boxes->point[s] = centre_of(boxes, box, s);
    differentiate(boxes, box);
    if (!precondition(boxes))
        return false;
    for (int row = 0; row < k; row++) {
        tg_equation *equation = &boxes->equations[boxes->rows[row]];
        boxes->values[row] = tg_op_range(
            TG_SUBTRACT, tg_tape_range_evaluate(&equation->formula, centre), equation->allowed);
    }
    for (int i = 0; i < k; i++) {
        for (int j = 0; j < k; j++)
            matrix[i * k + j] = times_inverse(boxes, i, tg_boxes_slope(boxes, 0, j), n);
        matrix[k * k + i] = times_inverse(boxes, i, boxes->values, 1);
    }
    return true;
}

tg_box_outcome tg_interval_newton_step(tg_boxes *boxes, tg_range *box) {
    if (!linearise(boxes, box))
        return TG_BOX_OPEN;
    bool settled = false, vanishes = false;
    for (int sweep = 0, shrunk = 1; sweep < 8 && shrunk; sweep++) {
        settled = true;
        vanishes = false;
        shrunk = 0;
        for (int i = 0; i < boxes->column_count; i++) {
            double blur;
            tg_range *side = &box[boxes->columns[i]];
            const tg_range found = solve_row(boxes, box, i, &blur),
                           both = {fmax(found.low, side->low), fmin(found.high, side->high)};
            if (both.low > both.high)
                return TG_BOX_EMPTY;
            const bool blurred = isfinite(blur) && tg_range_width(found) <= 2 * blur;
            settled &= blurred || tg_range_width(found) < TG_POINT * tg_range_magnitude(both);
            vanishes |= blurred && found.low <= 0 && found.high >= 0;
            shrunk |= tg_range_width(both) < tg_range_width(*side) / 2;
            *side = both;
        }
    }
    /* The rates' rounding at a far centre is not that at the state. */
    for (int i = 0; i < boxes->column_count && settled; i++) {
        const int s = boxes->columns[i];
        settled = fabs(boxes->point[s]) <= 2 * tg_range_magnitude(box[s]);
    }
    return !settled ? TG_BOX_OPEN : vanishes ? TG_BOX_EMPTY : TG_BOX_SETTLED;
}

bool tg_interval_is_singular(tg_boxes *boxes, const double *point) {
    const long m = boxes->row_count, k = boxes->column_count;
    double *a = boxes->matrix, *values = boxes->inverse;
    for (int s = 0; s < boxes->n; s++)
        boxes->spare[s] = (tg_range){point[s], point[s]};
    differentiate(boxes, boxes->spare);
    for (long n = 0; n < m * k; n++) {
        const tg_range slope = *tg_boxes_slope(boxes, (int)(n % m), (int)(n / m));
        a[n] = slope.low <= 0 && slope.high >= 0 ? 0 : slope.low * point[boxes->columns[n / m]];
        if (!isfinite(tg_range_width(slope) + a[n]))
            return false;
    }
    /* Each row, and then each column, gets a largest entry of 1. */
    for (long line = 0; line < m + k; line++) {
        double *first = line < m ? a + line : a + (line - m) * m, largest = DBL_MIN;
        const long count = line < m ? k : m, stride = line < m ? m : 1;
        for (long n = 0; n < count; n++)
            largest = fmax(largest, fabs(first[n * stride]));
        for (long n = 0; n < count; n++)
            first[n * stride] /= largest;
    }
    boxes->balance->work += 500 + 2.0 * (double)(m * k * k);
    return k > 0 && (m < k || (LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'N', (int)m, (int)k, a, (int)m,
                                              values, NULL, 1, NULL, 1, boxes->scores) == 0 &&
                               values[k - 1] < 1e-14));
}
