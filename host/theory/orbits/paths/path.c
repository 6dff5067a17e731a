#include "theory/orbits/paths/path.h"

#include "base/error.h"
#include "theory/orbits/core/forms.h"
#include "theory/orbits/core/growth_bounds.h"
#include "theory/orbits/paths/bracket.h"
#include "theory/orbits/paths/walk.h"
#include "theory/orbits/solve/corrector.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

static tg_orbit_equations *equations_of(tg_orbit_path *path) {
    path->equations->axis = path->axis;
    /* Beside a range that is very narrow, the errors of the mesh would pass for steps. */
    path->equations->range =
        fmax(path->range > 0 ? path->range : path->high - path->low, 1e-3 * fabs(path->high));
    const double smallest =
        path->low > 0 ? path->low
        : path->equations->forced || fabs(path->start) > 1e-10 * path->equations->range
            ? fabs(path->start)
            : 0;
    path->equations->least_span = path->range > 0 ? 0 : TG_SPAN * smallest;
    return path->equations;
}

tg_status tg_orbit_path_resume(tg_orbit_path *path, double done, tg_error *error) {
    if (equations_of(path)->out_of_memory)
        return TG_NO_MEMORY(error);
    return !path->progress || path->progress(path->context, done)
               ? TG_OK
               : TG_FAIL(error, TG_STOPPED, "stopped");
}

/* Distances along the path are measured against the orbit from which it starts. */
static void take_sizes(tg_orbit_equations *equations, const tg_orbit *orbit) {
    for (int v = 0; v < orbit->variables; v++) {
        const double peak = tg_orbit_peak(orbit, v),
                     least = equations->natures[tg_orbit_species_of(equations, v)] == TG_SIGNED
                                 ? 0.1 * equations->sizes[v]
                             : orbit->forms[v] == TG_AS_LOGARITHM ? 0
                                                                  : 1e-9 * equations->sizes[v];
        equations->sizes[v] = peak > least ? peak : equations->sizes[v];
    }
}

/* Walks on from the path's orbits. */
static tg_status walk_on(tg_orbit_path *path, int way, tg_error *error) {
    tg_orbit_walk walk = {.equations = path->equations,
                          .low = path->low,
                          .high = path->high,
                          .progress = path->progress,
                          .context = path->context,
                          .orbits = path->orbits};
    tg_orbit_walk_on(&walk, way);
    path->orbits = walk.orbits;
    path->ends[way > 0] = walk.end;
    path->ends[way > 0].value = fmin(fmax(walk.end.value, path->low), path->high);
    if (path->equations->out_of_memory)
        return TG_NO_MEMORY(error);
    return walk.stopped ? TG_FAIL(error, TG_STOPPED, "stopped") : TG_OK;
}

/* The first orbit of each walk is the start, so the two lists are joined there. */
tg_status tg_orbit_path_follow(tg_orbit_path *path, const tg_orbit *start, tg_error *error) {
    path->start = start->values[path->axis];
    tg_orbit_equations *equations = equations_of(path);
    if (!tg_orbit_list_add(&path->orbits, tg_orbit_copy(start)))
        return TG_NO_MEMORY(error);
    TG_TRY(tg_orbit_equations_move(equations, start->values, error));
    if (!equations->has_natures)
        tg_orbit_find_natures(equations, NULL);
    take_sizes(equations, start);
    double elsewhere[] = {start->values[0], start->values[1]};
    elsewhere[path->axis] = path->low + M_SQRT1_2 * (path->high - path->low);
    tg_orbit_release_absent(equations, path->orbits.items[0], elsewhere);
    TG_TRY(walk_on(path, -1, error));
    tg_orbit_list lower = path->orbits;
    path->orbits = (tg_orbit_list){0};
    tg_status status = tg_orbit_list_add(&path->orbits, tg_orbit_copy(lower.items[0]))
                           ? walk_on(path, 1, error)
                           : TG_NO_MEMORY(error);
    tg_orbit_list upper = path->orbits;
    path->orbits = (tg_orbit_list){0};
    free(lower.items[0]);
    for (size_t k = 1; k < lower.count + upper.count; k++) {
        if (!tg_orbit_list_add(&path->orbits, k < lower.count ? lower.items[lower.count - k]
                                                              : upper.items[k - lower.count]))
            status = TG_NO_MEMORY(error);
    }
    free(lower.items);
    free(upper.items);
    return status;
}

/* The steady state itself, as an orbit. */
static tg_orbit *at_birth(tg_orbit_equations *equations, const tg_hopf_point *birth) {
    bool *marks = calloc((size_t)equations->species, sizeof *marks);
    if (!marks)
        return NULL;
    for (int s = 0; s < equations->species; s++)
        marks[s] =
            birth->state[s] < 0 || (birth->state[s] == 0 && cabs(birth->eigenvector[s]) > 1e-9);
    tg_orbit_find_natures(equations, marks);
    for (int s = 0; s < equations->species; s++)
        marks[s] = birth->state[s] == 0 && !marks[s];
    tg_orbit_keep_absent(equations, marks);
    tg_orbit *orbit = tg_orbit_at_rest(equations, birth->values, birth->state, marks);
    free(marks);
    if (orbit) {
        orbit->period = 2 * M_PI / birth->omega;
        tg_orbit_equations_take(equations, orbit);
    }
    return orbit;
}

/* A variable's part of the eigenvector, in its own form. Each link lags behind its source. */
static double complex swing_of(const tg_orbit_equations *equations, const tg_orbit *rest,
                               const tg_hopf_point *birth, int v) {
    double complex swing = 1;
    for (; v >= equations->species; v = equations->links[v - equations->species].source)
        swing /= 1 + I * birth->omega * tg_orbit_mass(equations, v);
    return rest->forms[v] == TG_AS_ABSENT
               ? 0
               : swing * birth->eigenvector[v] /
                     (rest->forms[v] == TG_AS_LOGARITHM ? birth->state[v] : 1);
}

static tg_orbit *first_cycle(tg_orbit_equations *equations, const tg_orbit *rest,
                             const tg_hopf_point *birth, double amplitude) {
    tg_orbit *guess = tg_orbit_copy(rest);
    equations->out_of_memory |= !guess;
    if (!guess)
        return NULL;
    double largest = 0;
    for (int s = 0; s < rest->species; s++)
        largest = fmax(largest, cabs(swing_of(equations, rest, birth, s)) /
                                    tg_orbit_yardstick(equations, rest, s));
    for (int v = 0; v < rest->variables; v++) {
        const double complex swing = swing_of(equations, rest, birth, v) * amplitude / largest;
        for (int place = 0; place < rest->pieces * TG_NODES; place++) {
            const int piece = place / TG_NODES, node = place % TG_NODES;
            tg_orbit_nodes(guess, piece, v)[node] +=
                creal(swing * cexp(2 * M_PI * I * tg_orbit_phase(rest, piece, node)));
        }
    }
    tg_orbit *cycle = tg_orbit_between(equations, rest, guess, 1);
    if (cycle) /* only its shape is compared */
        guess->values[equations->axis] = cycle->values[equations->axis];
    if (cycle && !(tg_orbit_distance(equations, guess, cycle) < 0.3 * amplitude)) {
        equations->failure = TG_ABRUPT;
        free(cycle);
        cycle = NULL;
    }
    free(guess);
    return cycle;
}

tg_status tg_orbit_path_from_hopf(tg_orbit_path *path, const tg_hopf_point *birth,
                                  tg_error *error) {
    path->start = birth->values[path->axis];
    tg_orbit_equations *equations = equations_of(path);
    TG_TRY(tg_orbit_equations_move(equations, birth->values, error));
    if (!tg_orbit_list_add(&path->orbits, at_birth(equations, birth)))
        return TG_NO_MEMORY(error);
    const tg_orbit *rest = path->orbits.items[0];
    const double value = birth->values[path->axis];
    take_sizes(equations, rest);
    path->ends[0] = (tg_path_end){.kind = TG_SHRINKS, .value = value};
    tg_orbit *first = NULL;
    for (int turn = 0; turn < 4 && !first; turn++)
        first = first_cycle(equations, rest, birth, TG_SMALLEST_CYCLE / (1 << 2 * turn));
    if (!first) {
        path->ends[1] = (tg_path_end){TG_BREAKS, value, NULL, equations->failure};
        return equations->out_of_memory ? TG_NO_MEMORY(error) : TG_OK;
    }
    const double edge = fmin(fmax(first->values[path->axis], path->low), path->high);
    if (edge == first->values[path->axis])
        return tg_orbit_list_add(&path->orbits, first) ? walk_on(path, 1, error)
                                                       : TG_NO_MEMORY(error);
    /* The range ends before that cycle, and may hold smaller ones. */
    const bool has_room = fabs(edge - value) > 1e-12 * equations->range;
    const bool reached =
        !has_room ||
        tg_orbit_list_add(&path->orbits, tg_orbit_at_value(equations, rest, first, edge));
    path->ends[1] = reached ? (tg_path_end){.kind = TG_GOES_ON, .value = edge}
                            : (tg_path_end){TG_BREAKS, value, NULL, equations->failure};
    free(first);
    return equations->out_of_memory || path->orbits.failed ? TG_NO_MEMORY(error) : TG_OK;
}

void tg_orbit_path_free(tg_orbit_path *path) {
    tg_orbit_list_free(&path->orbits);
    free(path->ends[0].joined);
    free(path->ends[1].joined);
    *path = (tg_orbit_path){0};
}

bool tg_orbit_path_is_hopf(const tg_orbit_path *path, size_t point) {
    return (point == 0 && path->ends[0].kind == TG_SHRINKS) ||
           (point + 1 == path->orbits.count && path->ends[1].kind == TG_SHRINKS);
}

tg_orbit *tg_orbit_path_after(tg_orbit_path *path, size_t point, double value) {
    tg_orbit *const *orbits = path->orbits.items + point;
    return tg_orbit_at_value(equations_of(path), orbits[0], orbits[1], value);
}

tg_orbit *tg_orbit_path_at(tg_orbit_path *path, double value) {
    const size_t last = path->orbits.count - 1;
    size_t point = 0;
    while (point < last && tg_orbit_path_value(path, point + 1) < value)
        point++;
    if (point < last && value >= tg_orbit_path_value(path, 0))
        return tg_orbit_path_after(path, point, value);
    /* Between the last orbit and the end that it has all but reached, that orbit stands for all. */
    return tg_orbit_at_value(equations_of(path), path->orbits.items[point],
                             path->orbits.items[point], tg_orbit_path_value(path, point));
}

tg_status tg_orbit_path_bound(tg_orbit_path *path, const double listed[2], double *bound,
                              tg_error *error) {
    tg_orbit_equations *equations = equations_of(path);
    const tg_case *model = equations->model;
    TG_TRY(tg_orbit_equations_move(equations, listed, error));
    const double lengths[] = {model->axes[0].length.value, model->axes[1].length.value,
                              model->axes[2].length.value};
    tg_linearised linear = {0};
    *bound = 0;
    for (size_t k = 0; k < path->orbits.count && model->dimensions && *bound < INFINITY; k++) {
        const double own = tg_linearised_set(&linear, equations, path->orbits.items[k])
                               ? tg_orbit_bound_mu(&linear)
                               : INFINITY;
        for (int axis = 0; axis < model->dimensions && axis < 3; axis++)
            *bound =
                fmax(*bound, 1.1 * own * pow(model->axes[axis].length.value / lengths[axis], 2));
    }
    tg_linearised_free(&linear);
    return equations->out_of_memory ? TG_NO_MEMORY(error)
                                    : tg_orbit_equations_move(equations, listed, error);
}
