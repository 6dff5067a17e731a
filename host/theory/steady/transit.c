/* A history that varies in time is integrated by Gauss's rule, on the pieces into which
 * model/forcing/past.h cuts it. A distributed term enters the exchange linearly, so it acts as a
 * discrete one at its mean lag would on a constant history: the mean of the true one, in which each
 * moment weighs as much as is still in transit from it. */
#include "theory/steady/transit.h"

#include "base/hash.h"
#include "model/forcing/past.h"
#include "model/habitat.h"
#include "model/rules.h"

#include <math.h>

typedef uint64_t bits;
#include "kernels/noise.h"

typedef struct {
    const tg_transit *transit;
    const tg_case *model;
    tg_scope scope; /* of the present cell */
    double *noise;  /* by species */
    double *start;  /* as for tg_transit_of_constants */
    double *spread; /* by delayed term: the constant history of a distributed one */
    double *since;  /* by edge of the past: a history's integral from there to 0 */
    tg_past past;
    tg_numbers times; /* from 0 to the longest lag; between them the exchange is smooth */
} reader;

/* Adds the exchange over a while in which the delayed terms are the uniform's `variables`. */
static void add_exchange(const tg_transit *transit, double duration, tg_start_total *total) {
    const tg_uniform *uniform = transit->invariants->uniform;
    const tg_scope scope = {.parameters = uniform->model->values,
                            .densities = transit->reference,
                            .delayed = uniform->variables};
    const double amount = duration * tg_expr_evaluate(transit->exchange, &scope);
    total->value += amount;
    total->gross += fabs(amount);
}

static tg_start_total weighted_sum(const tg_transit *transit, const double *densities) {
    const int n = transit->invariants->uniform->model->species_count;
    tg_start_total total = {0};
    for (int part = 0; part < 2 * n; part++) {
        const double term = tg_weighted_part(transit->weights, part, densities, n);
        total.value += term;
        total.gross += fabs(term) + (part < n ? 0 : fabs(transit->weights[part]));
    }
    return total;
}

tg_start_total tg_transit_of_constants(const tg_transit *transit, const double *start) {
    const tg_invariants *invariants = transit->invariants;
    const tg_case *model = invariants->uniform->model;
    tg_start_total total = weighted_sum(transit, start);
    for (int step = 1; step < invariants->step_count && transit->exchange->uses; step++) {
        for (int k = 0; k < model->term_count; k++) {
            const double *state = invariants->lags[k] >= invariants->steps[step]
                                      ? start + model->species_count
                                      : transit->reference;
            invariants->uniform->variables[k] = state[model->terms[k].species];
        }
        add_exchange(transit, invariants->steps[step] - invariants->steps[step - 1], &total);
    }
    return total;
}

/* ---- A history that varies in time ---- */

static double history_at(reader *r, int species, double time) {
    r->scope.time = time;
    return tg_expr_evaluate(r->model->species[species].history, &r->scope);
}

static double integral(reader *r, int species, double from, double to) {
    double sum = 0;
    for (int k = 0; k < TG_GAUSS; k++)
        sum += tg_gauss_weights[k] * history_at(r, species, from + (to - from) * tg_gauss_nodes[k]);
    return sum * (to - from);
}

typedef struct {
    reader *r;
    int species;
    size_t edge; /* that ends the piece of the past in which the lags lie */
    double sum;
} spreading;

static void add_lag(void *context, double lag, double weight) {
    spreading *s = context;
    s->sum += weight * (s->r->since[s->edge] +
                        integral(s->r, s->species, -lag, s->r->past.edges.items[s->edge].time));
}

static double spread_history(reader *r, int term) {
    const tg_delay *law = &r->model->delays[r->model->terms[term].delay];
    const tg_edge *edges = r->past.edges.items;
    spreading s = {r, r->model->terms[term].species, r->past.edges.count - 1, 0};
    for (r->since[s.edge] = 0; s.edge > 0; s.edge--) {
        const double from = edges[s.edge - 1].time, to = edges[s.edge].time;
        if (law->kind == TG_GAMMA)
            tg_law_integrate_chain(law, (int)law->shape.value, -to, -from, add_lag, &s);
        else
            tg_law_integrate(r->model, law, -to, -from, add_lag, &s);
        r->since[s.edge - 1] = r->since[s.edge] + integral(r, s.species, from, to);
    }
    return s.sum / r->transit->invariants->lags[term];
}

static bool is_spread(const reader *r, int term) {
    const tg_delay *delay = &r->model->delays[r->model->terms[term].delay];
    return delay->kind == TG_GAMMA ? delay->length.value > 0 : tg_delay_is_window(delay);
}

static tg_start_total over_time(reader *r) {
    const tg_transit *transit = r->transit;
    const tg_invariants *invariants = transit->invariants;
    tg_start_total total = weighted_sum(transit, r->start);
    for (int k = 0; k < r->model->term_count; k++)
        r->spread[k] = is_spread(r, k) ? spread_history(r, k) : 0;
    for (size_t node = 0; node < TG_GAUSS * (r->times.count - 1); node++) {
        const double *piece = r->times.items + node / TG_GAUSS, width = piece[1] - piece[0],
                     time = piece[0] + width * tg_gauss_nodes[node % TG_GAUSS];
        for (int k = 0; k < r->model->term_count; k++) {
            const int of = r->model->terms[k].species;
            invariants->uniform->variables[k] = invariants->lags[k] <= time ? transit->reference[of]
                                                : is_spread(r, k)
                                                    ? r->spread[k]
                                                    : history_at(r, of, time - invariants->lags[k]);
        }
        add_exchange(transit, width * tg_gauss_weights[node % TG_GAUSS], &total);
    }
    return total;
}

/* Sets `past`, `since` and `times`. */
static bool cut_time(reader *r) {
    const tg_invariants *invariants = r->transit->invariants;
    if (tg_past_create(&r->past, r->model, NULL) != TG_OK)
        return false;
    TG_APPEND(&r->times, 0);
    for (int step = 1; step < invariants->step_count; step++) {
        for (size_t k = 0; k < r->past.edges.count; k++) {
            if (invariants->steps[step] + r->past.edges.items[k].time > 0)
                TG_APPEND(&r->times, invariants->steps[step] + r->past.edges.items[k].time);
        }
    }
    r->since = calloc(r->past.edges.count + 1, sizeof *r->since);
    if (!r->since || r->times.failed)
        return false;
    qsort(r->times.items, r->times.count, sizeof(double), tg_by_first_number);
    return true;
}

/* ---- The mean over the habitat ---- */

/* Sets `scope` and `start`; false for a cell outside the habitat. */
static bool enter_cell(reader *r, size_t cell, bool in_space) {
    const tg_case *model = r->model;
    const int n = model->species_count;
    if (in_space && !tg_habitat_has(model, cell))
        return false;
    r->scope = tg_habitat_scope(model, in_space ? cell : model->habitat.first);
    r->scope.noise = r->noise;
    for (int s = 0; s < n; s++) {
        const tg_expr *initial = model->species[s].initial;
        r->noise[s] = noise_of((unsigned)model->solver.seed.value, s, cell);
        r->start[n + s] = history_at(r, s, 0);
        r->start[s] = initial ? tg_expr_evaluate(initial, &r->scope) : r->start[n + s];
    }
    return true;
}

static void find_means(reader *r, size_t cells, double *means, uint64_t *key) {
    const tg_case *model = r->model;
    uint64_t now = tg_hash(0, &cells, sizeof cells);
    now = tg_case_digest(now, model, model->solver.seed.expr);
    for (int axis = 0; axis < model->dimensions; axis++)
        now = tg_case_digest(now, model, model->axes[axis].length.expr);
    for (int s = 0; s < model->species_count; s++)
        now = tg_case_digest(tg_case_digest(now, model, model->species[s].history), model,
                             model->species[s].initial);
    double count = 0;
    for (size_t cell = 0; cell < cells && now != *key; cell++) {
        if (!enter_cell(r, cell, cells > 1))
            continue;
        count++;
        for (int k = 0; k < 2 * model->species_count; k++)
            means[k] = count == 1 ? r->start[k] : means[k] + (r->start[k] - means[k]) / count;
    }
    *key = now;
}

static tg_start_total cell_by_cell(reader *r, size_t cells) {
    tg_start_total mean = {0};
    double count = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        if (!enter_cell(r, cell, cells > 1))
            continue;
        const tg_start_total own =
            r->since ? over_time(r) : tg_transit_of_constants(r->transit, r->start);
        count++;
        mean.value += (own.value - mean.value) / count;
        mean.gross += (own.gross - mean.gross) / count;
    }
    return mean;
}

/* The kinds of leaf in the formulas that the total reads: at t = 0, and with `delayed` before. */
static unsigned leaves_read(const tg_transit *transit, bool delayed) {
    const tg_case *model = transit->invariants->uniform->model;
    const int n = model->species_count;
    unsigned uses = 0;
    for (int s = 0; s < n && !delayed; s++) {
        const tg_species *species = &model->species[s];
        if (transit->weights[s] != 0 || transit->weights[n + s] != 0)
            uses |= (species->initial ? species->initial : species->history)->uses;
    }
    for (int k = 0; k < model->term_count && delayed; k++) {
        if (tg_expr_mentions(transit->exchange, TG_DELAYED, k))
            uses |= model->species[model->terms[k].species].history->uses;
    }
    return uses;
}

bool tg_transit_of_history(const tg_transit *transit, double *means, uint64_t *key,
                           tg_start_total *total) {
    const tg_case *model = transit->invariants->uniform->model;
    const size_t n = (size_t)model->species_count;
    const unsigned before = leaves_read(transit, true), uses = before | leaves_read(transit, false);
    const size_t cells =
        uses & (TG_IN_SPACE | TG_USES(TG_NOISE)) ? (size_t)tg_case_cell_count(model) : 1;
    double *space = calloc(3 * n + (size_t)model->term_count, sizeof *space);
    reader r = {transit, model, .noise = space, .start = space + n, .spread = space + 3 * n};
    const bool ready = space && (!(before & TG_USES(TG_TIME)) || cut_time(&r));
    if (ready && cells > 1 && transit->linear && !r.since) {
        find_means(&r, cells, means, key);
        *total = tg_transit_of_constants(transit, means);
    } else if (ready) {
        *total = cell_by_cell(&r, cells);
    }
    total->uneven = cells > 1;
    free(r.past.edges.items);
    free(r.times.items);
    free(r.since);
    free(space);
    return ready;
}
