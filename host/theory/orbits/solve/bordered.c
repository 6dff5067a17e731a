/* The conditions on the phase and the arclength are the integral ones of E. J. Doedel (1981, AUTO:
 * a program for the automatic bifurcation analysis of autonomous systems, Congr. Numer. 30,
 * 265-284). Derivatives by the period and the parameter are differences, for which the mesh moves
 * with its breaks. */
#include "theory/orbits/solve/bordered.h"

#include "theory/orbits/solve/mesh.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>
#include <string.h>

#define DIFFERENCE 2e-8

/* Which node of the orbit an unknown is. */
typedef struct {
    int piece, variable, node;
    double weight; /* of quadrature, over the period */
} unknown;

static unknown unknown_at(const tg_bordered *system, size_t place) {
    const int chunk = (int)(place / TG_NODES), piece = chunk / system->members.count,
              node = (int)(place % TG_NODES);
    return (unknown){piece, system->members.variables[chunk % system->members.count], node,
                     tg_orbit_width(system->orbit, piece) * tg_basis_weights[node]};
}

/* A front that moves changes the orbit by its slope. */
static void set_conditions(tg_bordered *system, const tg_orbit *measure, const tg_chord *chord) {
    const tg_orbit *orbit = system->orbit;
    double *yardsticks = system->shifted;
    for (int s = 0; s < orbit->species; s++)
        yardsticks[s] = tg_orbit_yardstick(system->equations, measure, s);
    for (size_t place = 0; place < system->inner; place++) {
        const unknown u = unknown_at(system, place);
        if (u.variable >= orbit->species)
            continue;
        const double *y = tg_orbit_nodes(orbit, u.piece, u.variable),
                     weight = u.weight / pow(yardsticks[u.variable], 2),
                     slope = tg_basis_slope(y, u.node) / tg_orbit_width(orbit, u.piece);
        system->conditions[0][place] = weight * slope;
        if (chord->y)
            system->conditions[1][place] =
                weight / chord->length *
                (chord->y[y - orbit->y + u.node] - slope * tg_chord_shift(chord, u.piece, u.node));
    }
    system->along_period = chord->log_period / chord->length;
    system->along_value = chord->value / chord->length;
}

bool tg_bordered_create(tg_bordered *system, tg_orbit_equations *equations, tg_orbit *orbit,
                        const tg_orbit *from, const tg_orbit *to) {
    *system =
        (tg_bordered){.equations = equations,
                      .orbit = orbit,
                      .span = from ? tg_orbit_span(equations, to->values[equations->axis]) : 0};
    if (!tg_members_of_present(&system->members, orbit, &system->arena))
        return false;
    size_t size = system->inner = tg_node_place(orbit->pieces * system->members.count, 0);
    /* With no species present, the padding comes first, so that no place is 0. */
    size += size == 0;
    system->period = equations->forced ? 0 : size++;
    system->value = from ? size++ : 0;
    system->totals = size;
    size += (size_t)equations->totals.count;
    system->size = size += (TG_NODES - size % TG_NODES) % TG_NODES;
    tg_chord chord = {.length = 1};
    const bool made = TG_TAKE(&system->arena, system->results, tg_orbit_size(orbit)) &&
                      TG_TAKE(&system->arena, system->residuals, size) &&
                      TG_TAKE(&system->arena, system->shifted, size + (size_t)orbit->variables) &&
                      TG_TAKE(&system->arena, system->conditions[0], size) &&
                      TG_TAKE(&system->arena, system->conditions[1], size) &&
                      TG_TAKE(&system->arena, system->slides, size) &&
                      TG_TAKE(&system->arena, system->edge_speeds, (size_t)orbit->pieces + 1) &&
                      TG_TAKE(&system->arena, system->edges, (size_t)orbit->pieces + 1) &&
                      (!from || tg_chord_find(equations, from, to, orbit, &chord));
    if (made)
        set_conditions(system, from ? to : orbit, &chord);
    free(chord.y);
    return made;
}

void tg_bordered_free(tg_bordered *system) {
    tg_linearised_free(&system->linear);
    tg_chunked_lu_free(&system->lu);
    tg_arena_free(&system->arena);
}

static double *entry(tg_bordered *system, size_t row, size_t column) {
    return tg_chunked_lu_at(&system->lu, (int)row, (int)(column / TG_NODES)) + column % TG_NODES;
}

/* The mean of a total's formula less its value. With `border` it enters the derivatives in that
 * row, and the source in the column of that place. */
static double miss_of_total(tg_bordered *system, int which, size_t border) {
    tg_orbit_equations *equations = system->equations;
    const tg_orbit *orbit = system->orbit;
    tg_total *total = tg_orbit_total(&equations->totals, which);
    double mean = 0, *densities = equations->inputs, *gradient = equations->gradient;
    bool felt = false;
    for (int place = 0; place < orbit->pieces * TG_NODES; place++) {
        const int piece = place / TG_NODES, node = place % TG_NODES;
        const double weight = tg_orbit_width(orbit, piece) * tg_basis_weights[node];
        for (int s = 0; s < orbit->species; s++) {
            densities[s] = tg_orbit_to_density(orbit, s, tg_orbit_nodes(orbit, piece, s)[node]);
            gradient[s] = 0;
        }
        mean += weight * tg_tape_evaluate(&total->tape, equations->model->values, densities);
        if (border)
            tg_tape_differentiate(&total->tape, gradient);
        for (int s = 0; s < orbit->species && border && node; s++) {
            const int member = system->members.places[s];
            if (member < 0 || gradient[s] == 0)
                continue;
            const size_t inner = tg_node_place(piece * system->members.count + member, node);
            const double slope =
                gradient[s] / fmax(total->gross, DBL_MIN) *
                (orbit->forms[s] == TG_AS_LOGARITHM ? densities[s] : system->linear.units[s]);
            *entry(system, border, inner) += weight * slope;
            *entry(system, inner, border) += weight * slope;
            felt = true;
        }
    }
    if (border && !felt)
        *entry(system, border, border) = 1;
    return (mean - total->value) / fmax(total->gross, DBL_MIN);
}

static void find_residuals(tg_bordered *system, const double *results, double *residuals) {
    for (int piece = 0; piece < system->orbit->pieces; piece++)
        tg_collocation_residuals(system->equations, &system->linear, &system->members, piece,
                                 results,
                                 residuals + tg_node_place(piece * system->members.count, 0));
    for (int k = 0; k < system->equations->totals.count; k++)
        residuals[system->totals + (size_t)k] = miss_of_total(system, k, 0);
}

void tg_bordered_evaluate(tg_bordered *system) {
    tg_linearised_results(&system->linear, system->equations, system->orbit, false,
                          system->results);
    find_residuals(system, system->results, system->residuals);
}

/* The orbit and the case stand a little way along the unknown of that column. */
static void add_difference(tg_bordered *system, size_t column, double way) {
    memset(system->shifted, 0, system->size * sizeof(double));
    tg_linearised_results(&system->linear, system->equations, system->orbit, true, system->results);
    find_residuals(system, system->results, system->shifted);
    for (size_t row = 0; row < system->size; row++) {
        if (system->shifted[row] != system->residuals[row])
            *entry(system, row, column) = (system->shifted[row] - system->residuals[row]) / way;
    }
}

/* How fast a node's value changes with the parameter, only because it slides along the orbit. */
static double slide_of(const tg_bordered *system, unknown u) {
    const tg_orbit *orbit = system->orbit;
    const double *speeds = system->edge_speeds + u.piece;
    return tg_basis_slope(tg_orbit_nodes(orbit, u.piece, u.variable), u.node) /
           tg_orbit_width(orbit, u.piece) *
           (speeds[0] + (speeds[1] - speeds[0]) * tg_basis_nodes[u.node]);
}

static bool add_value_column(tg_bordered *system) {
    tg_orbit_equations *equations = system->equations;
    tg_orbit *orbit = system->orbit;
    double *value = &orbit->values[equations->axis];
    const size_t edges = ((size_t)orbit->pieces + 1) * sizeof(double);
    const double own = *value, step = DIFFERENCE * (fabs(own) + 0.01 * system->span);
    memcpy(system->edges, orbit->edges, edges);
    bool valid = false;
    for (int side = 1; side >= -1 && !valid; side -= 2) {
        *value = own + side * step;
        valid = tg_orbit_equations_take(equations, orbit);
    }
    if (valid) {
        tg_mesh_follow(equations, orbit);
        const double way = (*value - own) * TG_RANGE_LENGTH / system->span;
        add_difference(system, system->value, way);
        for (int k = 0; k <= orbit->pieces; k++)
            system->edge_speeds[k] = (orbit->edges[k] - system->edges[k]) / way;
    }
    *value = own;
    memcpy(orbit->edges, system->edges, edges);
    return tg_orbit_equations_take(equations, orbit) && valid;
}

static void add_condition(tg_bordered *system, size_t row, const double *coefficients) {
    for (size_t place = 0; place < system->inner; place++) {
        if (coefficients[place] != 0)
            *entry(system, row, place) =
                coefficients[place] * system->linear.units[unknown_at(system, place).variable];
    }
}

static bool add_borders(tg_bordered *system) {
    system->lu.full_rows = (int)(system->size - system->inner);
    const size_t padding = system->totals + (size_t)system->equations->totals.count;
    for (size_t row = system->inner; row < system->size; row++) {
        if (row == 0 || row >= padding)
            *entry(system, row, row) = 1;
        else if (row >= system->totals)
            miss_of_total(system, (int)(row - system->totals), row);
    }
    if (system->period) {
        const double period = system->orbit->period;
        system->orbit->period *= 1 + DIFFERENCE;
        add_difference(system, system->period, DIFFERENCE);
        system->orbit->period = period;
        add_condition(system, system->period, system->conditions[0]);
    }
    if (!system->value)
        return true;
    add_condition(system, system->value, system->conditions[1]);
    if (system->period)
        *entry(system, system->value, system->period) = system->along_period;
    if (!add_value_column(system))
        return false;
    double along = system->along_value; /* a slide is no change of the orbit */
    for (size_t place = 0; place < system->inner; place++) {
        system->slides[place] = slide_of(system, unknown_at(system, place));
        along -= system->conditions[1][place] * system->slides[place];
    }
    *entry(system, system->value, system->value) = along;
    return true;
}

bool tg_bordered_linearise(tg_bordered *system, double damping) {
    tg_orbit_equations *equations = system->equations;
    if (!tg_linearised_set(&system->linear, equations, system->orbit) ||
        (equations->out_of_memory |=
         !tg_chunked_lu_clear(&system->lu, (int)(system->size / TG_NODES))))
        return false;
    find_residuals(system, system->linear.results, system->residuals);
    for (int member = 0; member < system->members.count; member++)
        system->members.damping[member] = damping;
    for (int piece = 0; piece < system->orbit->pieces; piece++)
        tg_collocation_add(&system->linear, &system->members, piece, true, &system->lu);
    if (!add_borders(system))
        return false;
    const bool regular = tg_chunked_lu_factor(&system->lu);
    equations->out_of_memory |= system->lu.failed;
    if (!regular)
        equations->failure = "the equations do not fix the orbit, as where a whole family exists";
    return regular;
}

void tg_bordered_step(tg_bordered *system, double times, const double *change) {
    tg_orbit *orbit = system->orbit;
    for (size_t place = 0; place < system->inner; place++) {
        const unknown u = unknown_at(system, place);
        tg_orbit_nodes(orbit, u.piece, u.variable)[u.node] -=
            times * change[place] * system->linear.units[u.variable];
    }
    if (system->period)
        orbit->period *= exp(-times * change[system->period]);
    if (system->value)
        orbit->values[system->equations->axis] -=
            times * change[system->value] * system->span / TG_RANGE_LENGTH;
}

void tg_bordered_hold_mesh(tg_bordered *system, double way) {
    for (size_t place = 0; place < system->inner; place++) {
        const unknown u = unknown_at(system, place);
        tg_orbit_nodes(system->orbit, u.piece, u.variable)[u.node] -= way * system->slides[place];
    }
}
