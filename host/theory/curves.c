/* The subdivision that finds where to start tracing. */
#include "theory/curves.h"

#include "theory/zeros.h"

#include <math.h>

enum {
    FIRST_CELLS = 8,
    EDGE_DEPTH = 4,
    DEEPEST = 10,
    MOST_CELLS = 1500000,
    SAMPLES = TG_CELL_SAMPLES
};

/* Frequencies that may still hold a curve above a cell of the plane. */
typedef struct {
    double at, size;
    bool hopf;
} column;
typedef TG_LIST(column) columns;

typedef struct {
    tg_curves *curves;
    tg_linear at[SAMPLES];
    long budget, singular;
} search;

/* Adds the columns that cover every frequency, once the delays change little across the cell. */
static bool open_columns(search *s, columns *open) {
    const tg_curves *curves = s->curves;
    double top = 0, memory = 0, growth = -INFINITY, stretch = 0;
    for (int k = 5; k < 9; k++) {
        tg_linear *corner = &s->at[k];
        top = fmax(top, 1.1 * tg_bound_frequency(corner, 0));
        memory = fmax(memory, tg_linear_memory(corner, true));
        growth = fmax(growth, tg_bound_growth(corner, tg_linear_mu(corner, curves->mode, false)));
        for (int n = 0; n < 2 * corner->model->delay_count; n++)
            stretch = fmax(stretch,
                           fabs(corner->memories[n / 2][n % 2] - s->at[0].memories[n / 2][n % 2]));
    }
    if (growth < -0.05 * curves->pace)
        return true;
    const double turns = 1 + s->at[0].n / 3.0, count = ceil(2 + s->at[0].n + turns * top * memory);
    if (turns * top * stretch > 1 || !(count < 1e5))
        return false;
    TG_APPEND(open, (column){0, 0.01, false});
    for (int k = 0; k < count && top > 0; k++)
        TG_APPEND(open, (column){(k + 0.5) * top / count / curves->pace,
                                 0.5 * top / count / curves->pace, true});
    return true;
}

/* Whether a column is settled: empty, or its one piece traced. */
static bool settle(search *s, const double at[2], double size, column c, bool last) {
    tg_fit fit;
    s->budget--;
    for (int k = 0; k < 3 * SAMPLES; k++)
        fit.rest[k] = tg_curves_map(s->curves, &s->at[k % SAMPLES], c.hopf,
                                    c.at + (k < SAMPLES       ? 0
                                            : k < 2 * SAMPLES ? c.size
                                                              : -c.size));
    if (!tg_fit_linear(&fit, 3) || tg_fit_excludes_zero(&fit))
        return true;
    int first = 0;
    while (first < 3 && !tg_fit_is_regular(&fit, first, (first + 1) % 3))
        first++;
    if (first == 3) {
        s->singular += last;
        return false;
    }
    const int second = (first + 1) % 3;
    const double area = tg_cross(fit.along[first], fit.along[second]),
                 sizes[3] = {size, size, c.size};
    double shift[3] = {0}, normal[3], along = 0, length = 0;
    shift[first] = -tg_cross(fit.centre, fit.along[second]) / area;
    shift[second] = -tg_cross(fit.along[first], fit.centre) / area;
    for (int k = 0; k < 3; k++) {
        normal[k] = tg_cross(fit.along[(k + 1) % 3], fit.along[(k + 2) % 3]);
        along += shift[k] * normal[k];
        length += normal[k] * normal[k];
    }
    tg_place3 guess = {{at[0], at[1], c.at}};
    for (int k = 0; k < 3; k++)
        guess.x[k] += sizes[k] * (shift[k] - along / length * normal[k]);
    tg_curves_trace(s->curves, c.hopf, guess, size);
    return true;
}

static void search_cell(search *s, const double at[2], double size, int depth,
                        const columns *given) {
    int existing = 0;
    for (int k = 0; k < SAMPLES; k++)
        existing += tg_sheet_at(
            s->curves->sheet,
            (double[]){at[0] + size * tg_cell_places[k][0], at[1] + size * tg_cell_places[k][1]},
            &s->at[k]);
    if (s->budget < 0 || (existing < SAMPLES && depth >= (existing ? EDGE_DEPTH : 2)))
        return;
    columns own = {0}, left = {0};
    const bool opened = existing == SAMPLES && (given || open_columns(s, &own));
    const columns *open = given ? given : &own;
    for (size_t n = 0; opened && n < open->count; n++) {
        const column c = open->items[n];
        if (settle(s, at, size, c, depth == DEEPEST))
            continue;
        for (int side = -1; side <= 1 && (c.hopf || side < 0); side += 2)
            TG_APPEND(&left, (column){c.hopf ? c.at + side * c.size / 2 : 0, c.size / 2, c.hopf});
    }
    s->curves->failed |= own.failed || left.failed;
    s->curves->lost |= !opened && depth == DEEPEST;
    for (int k = 5; k < 9 && depth < DEEPEST && (!opened || left.count); k++)
        search_cell(s,
                    (double[]){at[0] + size / 2 * tg_cell_places[k][0],
                               at[1] + size / 2 * tg_cell_places[k][1]},
                    size / 2, depth + 1, opened ? &left : given);
    free(own.items);
    free(left.items);
}

void tg_curves_find(tg_curves *curves) {
    tg_arena arena = {0};
    search s = {.curves = curves, .budget = MOST_CELLS};
    for (int k = 0; k < SAMPLES; k++)
        curves->failed |= !tg_linear_create(&s.at[k], curves->linear->model, &arena);
    curves->neutral = curves->linear->n;
    double paces = 0, count = 0;
    for (int node = 7; node < TG_SHEET_SIDE * TG_SHEET_SIDE; node += count < 5 ? 1 : 389) {
        if (!tg_sheet_node(curves->sheet, node, curves->linear))
            continue;
        curves->neutral = (int)fmin(
            curves->neutral,
            tg_count_neutral(curves->linear, tg_linear_mu(curves->linear, curves->mode, false)));
        paces += log(tg_bound_pace(curves->linear));
        count++;
    }
    curves->pace = exp(paces / fmax(count, 1));
    for (int n = 0; n < FIRST_CELLS * FIRST_CELLS && !curves->failed; n++) {
        const int row = n / FIRST_CELLS;
        search_cell(&s,
                    (double[]){(n % FIRST_CELLS + 0.5) / FIRST_CELLS, (row + 0.5) / FIRST_CELLS},
                    0.5 / FIRST_CELLS, 0, NULL);
    }
    /* Curves that meet leave a few cells that never become regular; a double curve leaves
     * thousands. */
    curves->lost |= s.budget < 0 || s.singular > 2000 + 1000 * (long)curves->traces.count;
    tg_arena_free(&arena);
}

void tg_curves_free(tg_curves *curves) {
    for (size_t n = 0; n < curves->traces.count; n++)
        free(curves->traces.items[n].points.items);
    free(curves->traces.items);
}
