/* Branch and prune. A box is narrowed by each equation in turn, by Newton's method, and by slices.
 * None of them loses a solution. A box that stops shrinking is cut in two, and one that has become
 * a point is handed to the ordinary Newton's method. */
#include "theory/steady/proof.h"

#include "theory/steady/interval_newton.h"

#include <string.h>

enum { SLICES = 8 };

static bool is_point(const tg_boxes *boxes, const tg_range *box) {
    bool point = true;
    for (int s = 0; s < boxes->n; s++)
        point &= tg_range_width(box[s]) <= TG_POINT * tg_range_magnitude(box[s]);
    return point;
}

/* Whether some side has become much shorter, by length or by decades, than in `spare`. */
static bool has_shrunk(const tg_boxes *boxes, const tg_range *box) {
    for (int s = 0; s < boxes->n; s++) {
        const tg_range now = tg_range_absolute(box[s]), before = tg_range_absolute(boxes->spare[s]);
        if (tg_range_width(now) < 0.7 * tg_range_width(before) || now.low > 1e3 * before.low)
            return true;
    }
    return false;
}

/* A species that stands several times in its own reaction makes that reaction's bounds loose, and
 * less so on each slice of its side. This keeps the hull of what is left of the slices, and notes a
 * gap between them as the place to cut. False if nothing is left. */
static bool slice(tg_boxes *boxes, tg_range *box, int species) {
    const size_t n = (size_t)boxes->n;
    tg_equation *equation = &boxes->equations[species];
    const tg_range side = box[species];
    tg_range *part = boxes->spare + n, hull = {INFINITY, -INFINITY};
    const double ratio = side.high / side.low;
    /* Where slicing has not helped of late, it is tried only now and then. */
    if (tg_range_width(side) < 1e-3 * tg_range_magnitude(side) || fmax(ratio, 1 / ratio) > 1e3 ||
        (++equation->idle > SLICES && equation->idle % (4 * SLICES) != 0))
        return true;
    for (int k = 0; k < SLICES; k++) {
        memcpy(part, box, n * sizeof *box);
        part[species].low = k ? side.low * pow(ratio, (double)k / SLICES) : side.low;
        part[species].high = k + 1 < SLICES ? side.low * pow(ratio, (k + 1.0) / SLICES) : side.high;
        boxes->balance->work += 2.5 * equation->formula.tape.count;
        if (!tg_tape_range_narrow(&equation->formula, equation->allowed, part))
            continue;
        const double gap = (part[species].low - hull.high) / tg_range_magnitude(part[species]);
        if (isfinite(gap) && gap > boxes->gap.share)
            boxes->gap = (tg_gap){species, (part[species].low + hull.high) / 2, gap};
        hull = tg_range_hull(hull, part[species]);
    }
    equation->idle =
        tg_range_width(hull) < 0.7 * tg_range_width(side) || boxes->gap.species == species
            ? 0
            : equation->idle;
    box[species] = hull;
    return hull.low <= hull.high;
}

static tg_box_outcome contract(tg_boxes *boxes, tg_range *box, double limit) {
    tg_box_outcome result = TG_BOX_OPEN;
    do {
        memcpy(boxes->spare, box, (size_t)boxes->n * sizeof *box);
        if (!tg_boxes_narrow(boxes, box))
            return TG_BOX_EMPTY;
        if (!is_point(boxes, box))
            result = tg_interval_newton_step(boxes, box);
        result = result == TG_BOX_OPEN && is_point(boxes, box) ? TG_BOX_SETTLED : result;
        boxes->gap = (tg_gap){.species = -1, .share = 0.05};
        const bool stalled = !has_shrunk(boxes, box);
        for (int j = 0; j < boxes->column_count && result == TG_BOX_OPEN && stalled; j++)
            result = slice(boxes, box, boxes->columns[j]) ? TG_BOX_OPEN : TG_BOX_EMPTY;
    } while (result == TG_BOX_OPEN && has_shrunk(boxes, box) && boxes->balance->work < limit);
    /* Some equations may have fixed a point that others have yet to see. */
    return result == TG_BOX_SETTLED && !tg_boxes_narrow(boxes, box) ? TG_BOX_EMPTY : result;
}

/* The species that accounts for the largest share of the equations' ranges. */
static int widest(tg_boxes *boxes, const tg_range *box) {
    memset(boxes->scores, 0, (size_t)boxes->column_count * sizeof(double));
    for (int i = 0; i < boxes->row_count; i++) {
        double *smears = boxes->matrix, total = DBL_MIN;
        for (int j = 0; j < boxes->column_count; j++) {
            const tg_range side = box[boxes->columns[j]];
            total += smears[j] =
                fmin(tg_range_magnitude(*tg_boxes_slope(boxes, i, j)) * tg_range_width(side),
                     1e300 * tg_range_width(side) / tg_range_magnitude(side));
        }
        for (int j = 0; j < boxes->column_count; j++)
            boxes->scores[j] += smears[j] / total;
    }
    int best = 0;
    for (int j = 0; j < boxes->column_count; j++) {
        const tg_range side = box[boxes->columns[j]];
        boxes->scores[j] =
            tg_range_width(side) <= TG_POINT * tg_range_magnitude(side)
                ? -1
                : boxes->scores[j] + 1e-3 * tg_range_width(side) / tg_range_magnitude(side);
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
                        : a.low + 0.49 * tg_range_width(a),
                    side.high);
}

/* Hands on the state in a box that cannot be narrowed. False if it may hold one that was not found.
 */
static bool settle(tg_boxes *boxes, const tg_range *box, tg_state_visit visit, void *context) {
    double *state = boxes->point;
    for (int attempt = 0; attempt < 2; attempt++) {
        for (int s = 0; s < boxes->n; s++)
            state[s] = (box[s].low + box[s].high) / 2;
        bool found = attempt ? tg_balance_holds(boxes->balance, state)
                             : tg_balance_solve_present(boxes->balance, state, true);
        for (int s = 0; s < boxes->n; s++)
            found &= fabs(state[s] - box[s].low) <=
                     1e-3 * tg_range_magnitude(box[s]) + 2 * tg_range_width(box[s]);
        if (found) {
            visit(context, state);
            return true;
        }
    }
    /* A point at which the reactions are undefined is no state. */
    bool defined = true;
    for (int s = 0; s < boxes->n; s++)
        defined &= !isnan(boxes->balance->uniform.rates[s]);
    return !defined;
}

bool tg_prove_states(tg_boxes *boxes, const tg_sign *signs, double limit, tg_state_visit visit,
                     void *context) {
    const long n = boxes->n;
    bool proved = true;
    tg_boxes_begin(boxes, signs);
    for (long depth = 0; depth >= 0;) {
        if (boxes->balance->work > limit)
            return false;
        tg_range *box = boxes->stack + depth * n;
        const tg_box_outcome result = contract(boxes, box, limit);
        if (result != TG_BOX_OPEN || depth == TG_DEEPEST_BOX) {
            proved &= result == TG_BOX_EMPTY ||
                      (result == TG_BOX_SETTLED && settle(boxes, box, visit, context));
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
