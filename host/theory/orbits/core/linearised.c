#include "theory/orbits/core/linearised.h"

#include "theory/orbits/core/rates.h"

#include <math.h>
#include <string.h>

/* An orbit reaches back over at most so many pieces. */
#define LONGEST_PAST 2e4

/* As a phase: how far before a piece's end its derivatives are taken, if it may end on a kink. */
#define BEFORE_KINK 1e-7

typedef struct {
    tg_orbit_equations *equations;
    const tg_orbit *orbit;
    double *y, *delayed, *spare;
} sampler;

/* The point at a node, but for its delayed terms. */
static tg_orbit_point point_at(const sampler *s, int piece, int node) {
    const tg_orbit *orbit = s->orbit;
    const int from = node ? piece : tg_orbit_wrap(orbit, piece - 1);
    for (int v = 0; v < orbit->variables; v++)
        s->y[v] = tg_orbit_nodes(orbit, from, v)[node ? node : TG_DEGREE];
    /* A piece may end on a switch in time, and belongs to the side before it. */
    const bool early = node == TG_DEGREE && s->equations->timetable.forcing.switches.count;
    return (tg_orbit_point){.forms = orbit->forms,
                            .time = orbit->period *
                                    (tg_orbit_phase(orbit, piece, node) - (early ? TG_BESIDE : 0)),
                            .y = s->y,
                            .delayed = s->delayed};
}

static void evaluate(const sampler *s, int piece, int node, const tg_orbit_point *at) {
    if (node == 0)
        tg_orbit_jump(s->equations, s->orbit->edges[piece], at);
    else
        tg_orbit_rates(s->equations, at);
}

static bool reads_past(const tg_orbit *orbit, int piece, int node) {
    return node > 0 || tg_orbit_has_impulse(orbit, piece);
}

static void redo_before_kink(const sampler *s, int piece, tg_orbit_point at) {
    const tg_orbit *orbit = s->orbit;
    const double phase =
        orbit->edges[piece + 1] - fmin(BEFORE_KINK, 0.05 * tg_orbit_width(orbit, piece));
    for (int v = 0; v < orbit->variables; v++)
        s->y[v] = tg_orbit_value(orbit, piece, v, phase);
    tg_orbit_look_back(s->equations, &(tg_lookback){orbit, phase, s->delayed, NULL, NULL, 0});
    at.time = phase * orbit->period;
    at.result = s->spare;
    tg_orbit_rates(s->equations, &at);
}

static void sample_node(tg_linearised *linear, const sampler *s, int piece, int node) {
    const size_t place = tg_node_place(piece, node);
    linear->first_read[place] = linear->reads.count;
    if (reads_past(s->orbit, piece, node))
        tg_orbit_look_back(s->equations,
                           &(tg_lookback){s->orbit, tg_orbit_phase(s->orbit, piece, node),
                                          s->delayed, &linear->reads, NULL, 0});
    linear->first_read[place + 1] = linear->reads.count;
    tg_orbit_point at = point_at(s, piece, node);
    at.result = linear->results + place * (size_t)linear->variables;
    at.now = tg_linearised_now(linear, place, 0);
    at.past = tg_linearised_past(linear, place, 0);
    evaluate(s, piece, node, &at);
    if (node == TG_DEGREE && s->equations->switches.count)
        redo_before_kink(s, piece, at);
}

static sampler sampler_of(const tg_linearised *linear, tg_orbit_equations *equations,
                          const tg_orbit *orbit) {
    return (sampler){equations, orbit, linear->work, linear->work + linear->variables,
                     linear->work + linear->variables + linear->terms};
}

void tg_linearised_results(const tg_linearised *linear, tg_orbit_equations *equations,
                           const tg_orbit *orbit, bool same_reads, double *results) {
    const sampler s = sampler_of(linear, equations, orbit);
    for (int piece = 0; piece < orbit->pieces; piece++) {
        for (int node = 0; node < TG_NODES; node++) {
            const size_t place = tg_node_place(piece, node), first = linear->first_read[place],
                         count = same_reads ? linear->first_read[place + 1] - first : 0;
            if (reads_past(orbit, piece, node))
                tg_orbit_look_back(
                    equations,
                    &(tg_lookback){orbit, tg_orbit_phase(orbit, piece, node), s.delayed, NULL,
                                   count ? linear->reads.items + first : NULL, count});
            tg_orbit_point at = point_at(&s, piece, node);
            at.result = results + place * (size_t)linear->variables;
            evaluate(&s, piece, node, &at);
        }
    }
}

/* Puts a node's derivatives in the variables' units, and notes which acts on which. Returns NULL,
 * or what is wrong there. */
static const char *finish_node(tg_linearised *linear, size_t place) {
    const int variables = linear->variables;
    double sum = 0;
    for (int v = 0; v < variables; v++) {
        double *now = tg_linearised_now(linear, place, v),
               *past = tg_linearised_past(linear, place, v);
        const double result = linear->results[place * (size_t)variables + (size_t)v];
        if (linear->orbit->forms[v] == TG_AS_ABSENT && fabs(result) > 0)
            return "a species that is absent would not stay so";
        sum += result;
        for (int w = 0; w < variables; w++) {
            sum += now[w] *= linear->units[w] / linear->units[v];
            linear->acts[v * variables + w] |= now[w] != 0;
        }
        for (int k = 0; k < linear->terms; k++) {
            const int w = linear->model->terms[k].species;
            sum += past[k] *= linear->units[w] / linear->units[v];
            linear->acts[v * variables + w] |= past[k] != 0;
            linear->felt[v * linear->terms + k] |= past[k] != 0;
        }
    }
    return isfinite(sum) ? NULL : "the reactions or impulses have no derivatives on the orbit";
}

/* Warshall's closure. */
static void find_blocks(tg_linearised *linear) {
    const int n = linear->variables;
    bool *acts = linear->acts;
    for (int through = 0; through < n; through++) {
        for (int v = 0; v < n; v++) {
            for (int w = 0; w < n && acts[v * n + through]; w++)
                acts[v * n + w] |= acts[through * n + w];
        }
    }
    for (int v = 0; v < n; v++) {
        int first = 0;
        while (first < v && !(acts[v * n + first] && acts[first * n + v]))
            first++;
        linear->blocks[v] = first;
    }
}

static bool allocate(tg_linearised *linear) {
    const size_t n = (size_t)linear->variables, terms = (size_t)linear->terms,
                 places = tg_node_place(linear->orbit->pieces, 0);
    return TG_TAKE(&linear->arena, linear->units, n) &&
           TG_TAKE(&linear->arena, linear->masses, n) &&
           TG_TAKE(&linear->arena, linear->diffusion, n) &&
           TG_TAKE(&linear->arena, linear->results, places * n) &&
           TG_TAKE(&linear->arena, linear->now, places * n * n) &&
           TG_TAKE(&linear->arena, linear->past, places * n * terms) &&
           TG_TAKE(&linear->arena, linear->first_read, places + 1) &&
           TG_TAKE(&linear->arena, linear->blocks, n) &&
           TG_TAKE(&linear->arena, linear->acts, n * n) &&
           TG_TAKE(&linear->arena, linear->felt, n * terms) &&
           TG_TAKE(&linear->arena, linear->work, 2 * n + terms);
}

static void set_constants(tg_linearised *linear, const tg_orbit_equations *equations) {
    const tg_case *model = equations->model;
    const tg_orbit *orbit = linear->orbit;
    for (int v = 0; v < linear->variables; v++) {
        const double size = equations->sizes[v];
        linear->units[v] = orbit->forms[v] == TG_AS_LOGARITHM ? 1
                           : orbit->forms[v] == TG_AS_ABSENT
                               ? size
                               : fmax(tg_orbit_peak(orbit, v), 1e-4 * size);
        linear->masses[v] = tg_orbit_mass(equations, v);
        linear->diffusion[v] =
            v < equations->species && model->dimensions ? model->species[v].diffusion.value : 0;
    }
    tg_grid_eigenvalue_scale(model, linear->eigenvalue_scale);
    for (int k = 0; k < linear->terms; k++) {
        if (equations->stand_ins[k] < 0)
            linear->reach = fmax(linear->reach,
                                 model->delays[model->terms[k].delay].length.value / orbit->period);
    }
}

static bool fail(tg_orbit_equations *equations, const char *why) {
    equations->failure = why;
    return false;
}

static bool sample_piece(tg_linearised *linear, tg_orbit_equations *equations, int piece) {
    const sampler s = sampler_of(linear, equations, linear->orbit);
    for (int node = 0; node < TG_NODES; node++) {
        sample_node(linear, &s, piece, node);
        const char *fault = finish_node(linear, tg_node_place(piece, node));
        if (fault)
            return fail(equations, fault);
    }
    return !(equations->out_of_memory |= linear->reads.failed);
}

bool tg_linearised_set(tg_linearised *linear, tg_orbit_equations *equations,
                       const tg_orbit *orbit) {
    tg_arena_free(&linear->arena);
    *linear = (tg_linearised){.model = equations->model,
                              .orbit = orbit,
                              .forced = equations->forced,
                              .variables = equations->variables,
                              .terms = equations->terms,
                              .totals = equations->totals.count,
                              .reads = linear->reads};
    linear->reads.count = 0;
    if (tg_orbit_equations_move(equations, orbit->values, NULL) != TG_OK)
        return fail(equations, "the case is not valid just beyond");
    if ((equations->out_of_memory |= !allocate(linear)))
        return false;
    set_constants(linear, equations);
    linear->totals_in_cells = tg_orbit_totals_in_cells(&equations->totals, orbit->species,
                                                       linear->diffusion, &linear->arena);
    if ((equations->out_of_memory |= linear->totals_in_cells < 0))
        return false;
    if (!(linear->reach * orbit->pieces < LONGEST_PAST))
        return fail(equations, "the delays span too many periods");
    for (int piece = 0; piece < orbit->pieces; piece++) {
        if (!sample_piece(linear, equations, piece))
            return false;
    }
    find_blocks(linear);
    return true;
}

bool tg_linearised_redo(tg_linearised *linear, tg_orbit_equations *equations, int piece) {
    linear->reads.count = 0;
    return sample_piece(linear, equations, piece);
}

void tg_linearised_free(tg_linearised *linear) {
    free(linear->reads.items);
    tg_arena_free(&linear->arena);
    *linear = (tg_linearised){0};
}

double tg_linearised_mu(const tg_linearised *linear, const tg_grid_mode *mode, bool on_grid) {
    return tg_grid_mode_mu(mode, linear->eigenvalue_scale, on_grid);
}

bool tg_linearised_is_alone(const tg_linearised *linear, int variable) {
    for (int v = 0; v < linear->variables; v++) {
        if (v != variable && linear->blocks[v] == linear->blocks[variable])
            return false;
    }
    for (int k = 0; k < linear->terms; k++) {
        if (linear->model->terms[k].species == variable &&
            linear->felt[variable * linear->terms + k])
            return false;
    }
    return true;
}

double tg_linearised_own_growth(const tg_linearised *linear, int variable, double *sign) {
    const tg_orbit *orbit = linear->orbit;
    double growth = 0;
    *sign = 1;
    for (int piece = 0; piece < orbit->pieces; piece++) {
        const double jump = tg_linearised_now(linear, tg_node_place(piece, 0), variable)[variable];
        growth += log(fabs(jump));
        *sign = jump < 0 ? -*sign : *sign;
        for (int node = 1; node < TG_NODES; node++)
            growth += orbit->period * tg_orbit_width(orbit, piece) * tg_basis_weights[node] *
                      tg_linearised_now(linear, tg_node_place(piece, node), variable)[variable];
    }
    return growth;
}
