/* Branch and prune. A box is narrowed by each equation in turn (expr/tape_range.h), and then by the
 * interval Newton step of Hansen and Sengupta (1981), Bounding solutions of systems of equations
 * using interval analysis, BIT 21, 203-211. Neither loses a solution. A box that stops shrinking is
 * cut in two, and one that has become a point is handed to Newton's method.
 *
 * A reaction that has its own density as a factor is divided by it, so that states without that
 * species do not crowd the boxes of those with it. */
#include "theory/steady/boxes.h"

#include "expr/algebra.h"
#include "expr/range.h"

#include <lapacke.h>
#include <string.h>

/* A box is a point once every side is below this share of its density. */
#define POINT 1e-7

enum { DEEPEST = 600, SLICES = 8 };

typedef enum { EMPTY, OPEN, SETTLED } outcome;

bool tg_boxes_create(tg_boxes *boxes, tg_balance *balance, tg_arena *arena) {
    const tg_case *model = balance->uniform.model;
    const size_t n = (size_t)model->species_count, count = n + (size_t)balance->totals.count;
    *boxes = (tg_boxes){.balance = balance,
                        .count = (int)count,
                        .equations = tg_arena_take(arena, count, sizeof(tg_equation)),
                        .smooth = true,
                        .stack = tg_arena_take(arena, (DEEPEST + 1) * n, sizeof(tg_range)),
                        .jacobian = tg_arena_take(arena, count * n, sizeof(tg_range)),
                        .values = tg_arena_take(arena, count, sizeof(tg_range)),
                        .spare = tg_arena_take(arena, n * (n + 3), sizeof(tg_range)),
                        .matrix = tg_arena_take(arena, count * n, sizeof(double)),
                        .inverse = tg_arena_take(arena, n * n, sizeof(double)),
                        .scores = tg_arena_take(arena, count, sizeof(double)),
                        .point = tg_arena_take(arena, n, sizeof(double)),
                        .rows = tg_arena_take(arena, count, sizeof(int)),
                        .columns = tg_arena_take(arena, n, sizeof(int)),
                        .pivots = tg_arena_take(arena, n, sizeof(int))};
    bool made = boxes->equations && boxes->stack && boxes->jacobian && boxes->values &&
                boxes->spare && boxes->matrix && boxes->inverse && boxes->scores && boxes->point &&
                boxes->rows && boxes->columns && boxes->pivots;
    for (size_t k = 0; k < count && made; k++) {
        tg_equation *equation = &boxes->equations[k];
        const tg_total *total = k < n ? NULL : &balance->totals.each[k - n];
        const tg_expr *formula = total
                                     ? total->formula
                                     : tg_uniform_at_rest(model, model->species[k].reaction, arena),
                      *per_head = total ? NULL : tg_expr_per_head(arena, formula, (int)k);
        equation->per_head = per_head ? (int)k : -1;
        if (total)
            equation->allowed = (tg_range){total->value - 16 * DBL_EPSILON * total->gross,
                                           total->value + 16 * DBL_EPSILON * total->gross};
        made = tg_tape_range_create(&equation->formula, per_head ? per_head : formula, (int)n,
                                    model->values, arena);
        boxes->smooth &= equation->formula.smooth;
    }
    return made;
}

static int species_count(const tg_boxes *boxes) {
    return boxes->balance->uniform.model->species_count;
}

static double width(tg_range a) {
    return a.high - a.low;
}

static double magnitude(tg_range a) {
    return -a.low > a.high ? -a.low : a.high;
}

/* Sets the first box, and lists the equations that apply and the species that may be present. */
static void begin(tg_boxes *boxes, const tg_sign *signs) {
    static const tg_range RANGES[] = {[TG_POSITIVE] = {TG_LEAST_DENSITY, TG_GREATEST_DENSITY},
                                      [TG_NEGATIVE] = {-TG_GREATEST_DENSITY, -TG_LEAST_DENSITY},
                                      [TG_NOT_NEGATIVE] = {0, TG_GREATEST_DENSITY},
                                      [TG_ANY_SIGN] = {-TG_GREATEST_DENSITY, TG_GREATEST_DENSITY}};
    boxes->row_count = boxes->column_count = 0;
    for (int s = 0; s < species_count(boxes); s++) {
        boxes->stack[s] = RANGES[signs[s]];
        if (signs[s] != TG_ABSENT)
            boxes->columns[boxes->column_count++] = s;
    }
    for (int k = 0; k < boxes->count; k++) {
        const int of = boxes->equations[k].per_head;
        if (of < 0 || signs[of] == TG_POSITIVE || signs[of] == TG_NEGATIVE)
            boxes->rows[boxes->row_count++] = k;
    }
}

static tg_equation *row_of(tg_boxes *boxes, int row) {
    tg_equation *equation = &boxes->equations[boxes->rows[row]];
    boxes->balance->work += 2.5 * equation->formula.tape.count;
    return equation;
}

bool tg_boxes_may_hold(tg_boxes *boxes, const tg_sign *signs) {
    begin(boxes, signs);
    for (int row = 0; row < boxes->row_count; row++) {
        if (boxes->equations[boxes->rows[row]].per_head >= 0)
            continue;
        tg_equation *equation = row_of(boxes, row);
        if (!tg_tape_range_narrow(&equation->formula, equation->allowed, boxes->stack))
            return false;
    }
    return true;
}

/* ---- The interval Newton step ---- */

static void differentiate(tg_boxes *boxes, const tg_range *box) {
    const long n = species_count(boxes);
    memset(boxes->jacobian, 0, (size_t)(boxes->row_count * n) * sizeof(tg_range));
    for (int row = 0; row < boxes->row_count; row++) {
        tg_tape_range *formula = &row_of(boxes, row)->formula;
        tg_tape_range_evaluate(formula, box);
        tg_tape_range_differentiate(formula, boxes->jacobian + row * n);
    }
}

static tg_range *slope(const tg_boxes *boxes, int row, int column) {
    return &boxes->jacobian[(long)row * species_count(boxes) + boxes->columns[column]];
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
            sizes[i] += magnitude(*slope(boxes, i, j)) * fabs(boxes->point[boxes->columns[j]]);
        for (int j = 0; j < k; j++)
            a[j * m + i] =
                !isfinite(sizes[i])
                    ? 0
                    : (slope(boxes, i, j)->low + slope(boxes, i, j)->high) / 2 / sizes[i];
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
            const tg_range kept = *slope(boxes, i, j);
            *slope(boxes, i, j) = *slope(boxes, other, j);
            *slope(boxes, other, j) = kept;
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
        radius += fabs(factor) * (width(a) / 2 + (double)(k + 4) * DBL_EPSILON * magnitude(a));
    }
    return tg_range_between(middle - radius, middle + radius);
}

/* Bounds on one species from its row of the preconditioned system. `blur` gets the part of their
 * width that is the rounding of the rates. */
static tg_range solve_row(const tg_boxes *boxes, const tg_range *box, int i, double *blur) {
    const long k = boxes->column_count;
    const tg_range *matrix = boxes->spare + 2L * species_count(boxes), *residuals = matrix + k * k;
    double spread = 0;
    for (long j = 0; j < k; j++) {
        const int s = boxes->columns[j];
        if (j != i)
            spread += magnitude(matrix[i * k + j]) *
                      fmax(box[s].high - boxes->point[s], boxes->point[s] - box[s].low);
    }
    const tg_range step = tg_op_range(
        TG_DIVIDE, tg_range_between(residuals[i].low - spread, residuals[i].high + spread),
        matrix[i * k + i]);
    const double centre = boxes->point[boxes->columns[i]],
                 margin = (double)(k + 4) * DBL_EPSILON * (fabs(centre) + magnitude(step));
    *blur = width(residuals[i]);
    return matrix[i * k + i].low > 0
               ? tg_range_between(centre - step.high - margin, centre - step.low + margin)
               : TG_ALL_REALS;
}

/* Sets the preconditioned Jacobian and residuals, after the first two boxes in `spare`. */
static bool linearise(tg_boxes *boxes, const tg_range *box) {
    const long n = species_count(boxes), k = boxes->column_count;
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
            matrix[i * k + j] = times_inverse(boxes, i, slope(boxes, 0, j), n);
        matrix[k * k + i] = times_inverse(boxes, i, boxes->values, 1);
    }
    return true;
}

/* The box is SETTLED if only rounding keeps it from shrinking. A species that is then within
 * rounding of 0 belongs to the pattern without it. */
static outcome newton_step(tg_boxes *boxes, tg_range *box) {
    if (!linearise(boxes, box))
        return OPEN;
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
                return EMPTY;
            const bool blurred = isfinite(blur) && width(found) <= 2 * blur;
            settled &= blurred || width(found) < POINT * magnitude(both);
            vanishes |= blurred && found.low <= 0 && found.high >= 0;
            shrunk |= width(both) < width(*side) / 2;
            *side = both;
        }
    }
    /* The rates' rounding at a far centre is not that at the state. */
    for (int i = 0; i < boxes->column_count && settled; i++) {
        const int s = boxes->columns[i];
        settled = fabs(boxes->point[s]) <= 2 * magnitude(box[s]);
    }
    return !settled ? OPEN : vanishes ? EMPTY : SETTLED;
}

/* ---- The search ---- */

static bool is_point(const tg_boxes *boxes, const tg_range *box) {
    bool point = true;
    for (int s = 0; s < species_count(boxes); s++)
        point &= width(box[s]) <= POINT * magnitude(box[s]);
    return point;
}

/* Whether some side has become much shorter, by length or by decades, than in `spare`. */
static bool has_shrunk(const tg_boxes *boxes, const tg_range *box) {
    for (int s = 0; s < species_count(boxes); s++) {
        const tg_range now = tg_range_absolute(box[s]), before = tg_range_absolute(boxes->spare[s]);
        if (width(now) < 0.7 * width(before) || now.low > 1e3 * before.low)
            return true;
    }
    return false;
}

/* A species that stands several times in its own reaction makes that reaction's bounds loose, and
 * less so on each slice of its side. This keeps the hull of what is left of the slices, and notes a
 * gap between them as the place to cut. False if nothing is left. */
static bool slice(tg_boxes *boxes, tg_range *box, int species) {
    const size_t n = (size_t)species_count(boxes);
    tg_equation *equation = &boxes->equations[species];
    const tg_range side = box[species];
    tg_range *part = boxes->spare + n, hull = {INFINITY, -INFINITY};
    const double ratio = side.high / side.low;
    /* Where slicing has not helped of late, it is tried only now and then. */
    if (width(side) < 1e-3 * magnitude(side) || fmax(ratio, 1 / ratio) > 1e3 ||
        (++equation->idle > SLICES && equation->idle % (4 * SLICES) != 0))
        return true;
    for (int k = 0; k < SLICES; k++) {
        memcpy(part, box, n * sizeof *box);
        part[species].low = k ? side.low * pow(ratio, (double)k / SLICES) : side.low;
        part[species].high = k + 1 < SLICES ? side.low * pow(ratio, (k + 1.0) / SLICES) : side.high;
        boxes->balance->work += 2.5 * equation->formula.tape.count;
        if (!tg_tape_range_narrow(&equation->formula, equation->allowed, part))
            continue;
        const double gap = (part[species].low - hull.high) / magnitude(part[species]);
        if (isfinite(gap) && gap > boxes->gap.share)
            boxes->gap = (tg_gap){species, (part[species].low + hull.high) / 2, gap};
        hull = tg_range_hull(hull, part[species]);
    }
    equation->idle =
        width(hull) < 0.7 * width(side) || boxes->gap.species == species ? 0 : equation->idle;
    box[species] = hull;
    return hull.low <= hull.high;
}

/* False if nothing is left. */
static bool narrow(tg_boxes *boxes, tg_range *box) {
    for (int row = 0; row < boxes->row_count; row++) {
        tg_equation *equation = row_of(boxes, row);
        if (!tg_tape_range_narrow(&equation->formula, equation->allowed, box))
            return false;
    }
    return true;
}

static outcome contract(tg_boxes *boxes, tg_range *box, double limit) {
    outcome result = OPEN;
    do {
        memcpy(boxes->spare, box, (size_t)species_count(boxes) * sizeof *box);
        if (!narrow(boxes, box))
            return EMPTY;
        if (!is_point(boxes, box))
            result = newton_step(boxes, box);
        result = result == OPEN && is_point(boxes, box) ? SETTLED : result;
        boxes->gap = (tg_gap){.species = -1, .share = 0.05};
        const bool stalled = !has_shrunk(boxes, box);
        for (int j = 0; j < boxes->column_count && result == OPEN && stalled; j++)
            result = slice(boxes, box, boxes->columns[j]) ? OPEN : EMPTY;
    } while (result == OPEN && has_shrunk(boxes, box) && boxes->balance->work < limit);
    /* Some equations may have fixed a point that others have yet to see. */
    return result == SETTLED && !narrow(boxes, box) ? EMPTY : result;
}

/* The species that accounts for the largest share of the equations' ranges. */
static int widest(tg_boxes *boxes, const tg_range *box) {
    memset(boxes->scores, 0, (size_t)boxes->column_count * sizeof(double));
    for (int i = 0; i < boxes->row_count; i++) {
        double *smears = boxes->matrix, total = DBL_MIN;
        for (int j = 0; j < boxes->column_count; j++) {
            const tg_range side = box[boxes->columns[j]];
            total += smears[j] = fmin(magnitude(*slope(boxes, i, j)) * width(side),
                                      1e300 * width(side) / magnitude(side));
        }
        for (int j = 0; j < boxes->column_count; j++)
            boxes->scores[j] += smears[j] / total;
    }
    int best = 0;
    for (int j = 0; j < boxes->column_count; j++) {
        const tg_range side = box[boxes->columns[j]];
        boxes->scores[j] = width(side) <= POINT * magnitude(side)
                               ? -1
                               : boxes->scores[j] + 1e-3 * width(side) / magnitude(side);
        best = boxes->scores[j] > boxes->scores[best] ? j : best;
    }
    return boxes->columns[best];
}

/* A side of many decades is cut so as to close in on the species' own size. */
static double cut_of(tg_range side, double size) {
    const tg_range a = tg_range_absolute(side);
    const double base = fmax(a.low, size);
    return copysign(a.high > 16 * base ? sqrt(base * a.high)
                    : a.high > 16 * a.low
                        ? fmax(sqrt(a.low * a.high), a.high * fmin(0.31, 10 * a.high / size))
                        : a.low + 0.49 * width(a),
                    side.high);
}

/* Hands on the state in a box that cannot be narrowed. False if it may hold one that was not found.
 */
static bool settle(tg_boxes *boxes, const tg_range *box, tg_state_visit visit, void *context) {
    double *state = boxes->point;
    for (int attempt = 0; attempt < 2; attempt++) {
        for (int s = 0; s < species_count(boxes); s++)
            state[s] = (box[s].low + box[s].high) / 2;
        bool found = attempt ? tg_balance_holds(boxes->balance, state)
                             : tg_balance_solve_present(boxes->balance, state, true);
        for (int s = 0; s < species_count(boxes); s++)
            found &= fabs(state[s] - box[s].low) <= 1e-3 * magnitude(box[s]) + 2 * width(box[s]);
        if (found) {
            visit(context, state);
            return true;
        }
    }
    /* A point at which the reactions are undefined is no state. */
    bool defined = true;
    for (int s = 0; s < species_count(boxes); s++)
        defined &= !isnan(boxes->balance->uniform.rates[s]);
    return !defined;
}

bool tg_boxes_search(tg_boxes *boxes, const tg_sign *signs, double limit, tg_state_visit visit,
                     void *context) {
    const long n = species_count(boxes);
    bool proved = true;
    begin(boxes, signs);
    for (long depth = 0; depth >= 0;) {
        if (boxes->balance->work > limit)
            return false;
        tg_range *box = boxes->stack + depth * n;
        const outcome result = contract(boxes, box, limit);
        if (result != OPEN || depth == DEEPEST) {
            proved &= result == EMPTY || (result == SETTLED && settle(boxes, box, visit, context));
            depth--;
            continue;
        }
        /* The half that is nearer to the species' own size goes first. */
        const int s = boxes->gap.species >= 0 ? boxes->gap.species : widest(boxes, box);
        const double size = boxes->balance->uniform.sizes[s],
                     cut = boxes->gap.species >= 0 ? boxes->gap.at : cut_of(box[s], size);
        tg_range *first = memcpy(box + n, box, (size_t)n * sizeof *box);
        const bool lower = copysign(size, cut) < cut;
        (lower ? first : box)[s].high = (lower ? box : first)[s].low = cut;
        depth++;
    }
    return proved;
}
