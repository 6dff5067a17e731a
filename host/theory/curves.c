#include "theory/curves.h"

#include "theory/delay_kernel.h"
#include "theory/fit.h"
#include "theory/shore.h"
#include "theory/stability.h"

#include <math.h>

enum {
    FIRST_CELLS = 8, /* along each parameter */
    EDGE_DEPTH = 4,  /* of subdivision, where the solution exists in part of a cell */
    DEEPEST = 10,
    MOST_CELLS = 1500000,
    MOST_ROUNDS = 3, /* in which that work is shared out again among the cells that need more */
    SAMPLES = TG_CELL_SAMPLES
};

/* A band of frequencies that may still hold a curve above a cell of the plane: its centre and its
 * half-width. Real roots have one band, about 0. */
typedef struct {
    double at, size;
    bool hopf;
} band;
typedef TG_LIST(band) bands;

typedef struct {
    tg_traces *traces;
    tg_solution at[SAMPLES]; /* the samples of the present cell */
    long budget;             /* of fits that may still be made */
    long singular;           /* smallest cells that were not regular */
} search;

/* Adds the bands that cover every frequency at which a root can cross. False if the delays change
 * too much across the cell, which must then be divided first. */
static bool make_bands(search *s, bands *made) {
    const tg_traces *traces = s->traces;
    const tg_case *model = traces->solution->model;
    double top = 0, lag = 0, growth = -INFINITY, shift = 0;
    for (int k = TG_FIRST_CORNER; k <= TG_LAST_CORNER; k++) {
        tg_solution *corner = &s->at[k];
        top = fmax(top, 1.1 * corner->kind->bound_frequency(corner));
        lag = fmax(lag, corner->kind->longest_lag(corner));
        growth =
            fmax(growth,
                 corner->kind->bound_growth(corner, tg_solution_mu(corner, traces->mode, false)));
        for (int d = 0; d < model->delay_count; d++)
            shift = fmax(
                shift, tg_delay_kernel_shift(corner->delay_kernels[d], s->at[0].delay_kernels[d]));
    }
    if (tg_is_well_damped(growth, traces->rate_scale))
        return true;
    const double count = tg_frequency_cells(model, top, lag);
    if (tg_cells_per_radian(model) * top * shift > 1 || !(count < 1e5))
        return false;
    TG_APPEND(made, (band){0, 0.01, false});
    for (int k = 0; k < count && top > 0; k++)
        TG_APPEND(made, (band){(k + 0.5) * top / count / traces->rate_scale,
                               0.5 * top / count / traces->rate_scale, true});
    return true;
}

/* Examines the box that a cell of the plane and a band of frequencies span. True if it holds no
 * curve, or just one piece of a curve, which is then traced. `last` says that the cell will not be
 * divided again. */
static bool resolve_band(search *s, const double at[2], double size, band c, bool last) {
    tg_fit fit;
    s->budget--;
    for (int k = 0; k < 3 * SAMPLES; k++)
        fit.residuals[k] = tg_traces_map(s->traces, &s->at[k % SAMPLES], c.hopf,
                                         c.at + (k < SAMPLES       ? 0
                                                 : k < 2 * SAMPLES ? c.size
                                                                   : -c.size));
    if (!tg_fit_linear(&fit)) {
        s->traces->doubt = "the characteristic function is not finite in part of the rectangle";
        return true;
    }
    if (tg_fit_excludes_zero(&fit))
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
    /* The guess is the zero of the linear fit that lies nearest to the cell's centre. */
    double offset[3] = {0}, tangent[3], along = 0, length = 0;
    offset[first] = -tg_cross(fit.centre, fit.along[second]) / area;
    offset[second] = -tg_cross(fit.along[first], fit.centre) / area;
    for (int k = 0; k < 3; k++) {
        tangent[k] = tg_cross(fit.along[(k + 1) % 3], fit.along[(k + 2) % 3]);
        along += offset[k] * tangent[k];
        length += tangent[k] * tangent[k];
    }
    tg_trace_point guess = {{at[0], at[1], c.at}};
    for (int k = 0; k < 3; k++)
        guess.x[k] += sizes[k] * (offset[k] - along / length * tangent[k]);
    /* A guess beyond an edge would be held on that edge, which a curve just inside may not meet. */
    for (int k = 0; k < 2; k++)
        guess.x[k] = fmin(fmax(guess.x[k], 0), 1);
    tg_traces_add(s->traces, c.hopf, guess, size);
    return true;
}

/* Searches a square of half-width `size`, and quarters it for the bands that stay unresolved.
 * `given` holds its parent's unresolved bands, or is NULL if none have been made yet. */
static void search_cell(search *s, const double at[2], double size, int depth, const bands *given) {
    int existing = 0;
    for (int k = 0; k < SAMPLES; k++)
        existing += tg_plane_at(
            s->traces->plane,
            (double[]){at[0] + size * tg_cell_places[k][0], at[1] + size * tg_cell_places[k][1]},
            &s->at[k]);
    if (s->budget < 0 || (existing < SAMPLES && depth >= (existing ? EDGE_DEPTH : 2)))
        return;
    /* The solution jumps at a seam, so no fit there would ever be regular. */
    if (depth > EDGE_DEPTH + 1 && tg_plane_has_seam(s->traces->plane, at))
        return;
    bands own = {0}, unresolved = {0};
    const bool has_bands = existing == SAMPLES && (given || make_bands(s, &own));
    const bands *current = given ? given : &own;
    for (size_t n = 0; has_bands && n < current->count; n++) {
        const band c = current->items[n];
        if (resolve_band(s, at, size, c, depth == DEEPEST))
            continue;
        for (int side = -1; side <= 1 && (c.hopf || side < 0); side += 2)
            TG_APPEND(&unresolved,
                      (band){c.hopf ? c.at + side * c.size / 2 : 0, c.size / 2, c.hopf});
    }
    s->traces->failed |= own.failed || unresolved.failed;
    if (!has_bands && depth == DEEPEST)
        s->traces->doubt = "the delays are too long for every frequency to be searched";
    for (int k = TG_FIRST_CORNER;
         k <= TG_LAST_CORNER && depth < DEEPEST && (!has_bands || unresolved.count); k++)
        search_cell(s,
                    (double[]){at[0] + size / 2 * tg_cell_places[k][0],
                               at[1] + size / 2 * tg_cell_places[k][1]},
                    size / 2, depth + 1, has_bands ? &unresolved : given);
    free(own.items);
    free(unresolved.items);
}

static void count_neutral(tg_traces *traces) {
    tg_solution *solution = traces->solution;
    const int own =
        solution->kind->count_neutral(solution, tg_solution_mu(solution, traces->mode, false));
    traces->neutral = own < traces->neutral ? own : traces->neutral;
}

/* Sets `neutral`, and `rate_scale` as a geometric mean, from a sample of the nodes. */
static void set_scale(tg_traces *traces) {
    tg_solution *solution = traces->solution;
    traces->neutral = solution->model->species_count;
    double log_sum = 0, count = 0;
    for (int node = 7; node < TG_PLANE_NODES; node += count < 5 ? 1 : 389) {
        if (!tg_plane_node(traces->plane, node, solution))
            continue;
        count_neutral(traces);
        log_sum += log(solution->kind->rate_scale(solution));
        count++;
    }
    /* In most of a vast range, a slow root may pass for 0 beside the fast ones. */
    for (int k = 0; k < 9; k++) {
        if (tg_plane_node(traces->plane, (k % 3 + TG_PLANE_SIDE * (k / 3)) * (TG_PLANE_SIDE / 2),
                          solution))
            count_neutral(traces);
    }
    traces->rate_scale = exp(log_sum / fmax(count, 1));
}

/* Searches each first cell that is not `done` with an equal share of the work. Returns how many are
 * then left, and takes from `work` what the others have used. */
static int search_first_cells(search *s, bool *done, int count, long *work) {
    const long share = *work / count;
    for (int n = 0; n < FIRST_CELLS * FIRST_CELLS && !s->traces->failed; n++) {
        const int row = n / FIRST_CELLS;
        if (done[n])
            continue;
        const long singular = s->singular;
        s->budget = share;
        search_cell(s, (double[]){(n % FIRST_CELLS + 0.5) / FIRST_CELLS, (row + 0.5) / FIRST_CELLS},
                    0.5 / FIRST_CELLS, 0, NULL);
        done[n] = s->budget >= 0;
        s->singular = done[n] ? s->singular : singular;
        count -= done[n];
        *work -= done[n] ? share - s->budget : 0;
    }
    return count;
}

/* One hard cell must not use up the work before the others have been searched. */
void tg_curves_find(tg_traces *traces) {
    tg_arena arena = {0};
    search s = {.traces = traces};
    for (int k = 0; k < SAMPLES; k++)
        traces->failed |= !tg_solution_create(&s.at[k], traces->plane->problem, &arena);
    set_scale(traces);
    bool done[FIRST_CELLS * FIRST_CELLS] = {false};
    long work = MOST_CELLS;
    int left = FIRST_CELLS * FIRST_CELLS;
    for (int round = 0, before = left + 1; round < MOST_ROUNDS && left > 0 && left < before;
         round++) {
        before = left;
        left = search_first_cells(&s, done, left, &work);
    }
    /* Curves that meet leave a few cells that never become regular; a double curve leaves
     * thousands. */
    if (left > 0)
        traces->doubt = "the search for curves reached its limit; narrow the ranges";
    else if (s.singular > 2000 + 1000 * (long)traces->list.count)
        traces->doubt = "a root seems to be double, or to graze the axis, along a curve, which is "
                        "then not traced";
    tg_shore_search(traces);
    tg_arena_free(&arena);
}
