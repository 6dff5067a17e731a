#include "study/cycles/family.h"

#include "base/error.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

/* As metric.h measures distances. */
#define SAME_TURN 2e-3

static const char *const ENDS[] = {
    [TG_GOES_ON] = "range",       [TG_SHRINKS] = "hopf",        [TG_LINGERS] = "infinite period",
    [TG_DIES_OUT] = "extinction", [TG_UNBOUNDED] = "unbounded", [TG_SINGULAR] = "singular",
    [TG_BREAKS] = "break"};

tg_status tg_cycle_study_mode(tg_cycle_study *study, double value, int mode, tg_mode *found,
                              tg_error *error) {
    tg_analysis *analysis = &study->analysis;
    TG_TRY(tg_orbit_equations_move(&study->equations, (double[]){value, 0}, error));
    tg_solution_set_transport(&analysis->work, analysis->model);
    *found = tg_analysis_mode(analysis, &analysis->work, mode);
    return TG_OK;
}

bool tg_cycle_measure(const tg_orbit *orbit, tg_arena *arena, tg_cycle *cycle) {
    const int n = orbit->species;
    double *bounds = tg_arena_take(arena, 2 * (size_t)n, sizeof *bounds);
    if (!bounds)
        return false;
    for (int s = 0; s < n; s++) {
        const tg_interval range = tg_orbit_range(orbit, s);
        bounds[s] = range.low;
        bounds[n + s] = range.high;
    }
    *cycle = (tg_cycle){orbit->values[0], orbit->period, bounds, bounds + n, cycle->stable};
    return true;
}

static tg_status describe_birth(tg_analysis *analysis, const tg_crossing *crossing,
                                tg_hopf_point *birth, tg_error *error) {
    const size_t n = (size_t)analysis->model->species_count;
    double complex *eigenvector = tg_arena_take(&analysis->arena, n, sizeof *eigenvector);
    if (!eigenvector)
        return TG_NO_MEMORY(error);
    for (size_t s = 0; s < n; s++)
        eigenvector[s] = crossing->eigenvector[s].re + I * crossing->eigenvector[s].im;
    *birth = (tg_hopf_point){{crossing->value}, crossing->omega, analysis->work.state, eigenvector};
    return tg_branch_solve_at(&analysis->branch, crossing->value, &analysis->work, error);
}

tg_status tg_cycle_family_follow(tg_cycle_family *family, const tg_crossing *birth,
                                 tg_error *error) {
    tg_cycle_study *study = family->study;
    tg_analysis *analysis = &study->analysis;
    family->path = (tg_orbit_path){.equations = &study->equations,
                                   .low = analysis->variations->low,
                                   .high = analysis->variations->high,
                                   .progress = tg_analysis_goes_on,
                                   .context = analysis};
    tg_hopf_point point;
    TG_TRY(describe_birth(analysis, birth, &point, error));
    TG_TRY(tg_orbit_path_from_hopf(&family->path, &point, error));
    const tg_path_end *end = &family->path.ends[1];
    *family->shown = (tg_cycle_branch){
        .from = birth->value, .end = ENDS[end->kind], .to = end->value, .why = end->why};
    if (end->kind == TG_BREAKS || end->kind == TG_SINGULAR)
        tg_doubts_add(&study->details.coverage.doubts,
                      "a branch of cycles could not be followed to its end");
    return TG_OK;
}

/* The path's last orbit is only extrapolated to the Hopf point, so it is put there exactly. */
tg_status tg_cycle_family_close(tg_cycle_family *family, const tg_crossing *death,
                                tg_error *error) {
    tg_orbit_path *path = &family->path;
    tg_analysis *analysis = &family->study->analysis;
    tg_orbit *last = path->orbits.items[path->orbits.count - 1];
    TG_TRY(tg_branch_solve_at(&analysis->branch, death->value, &analysis->work, error));
    family->shown->to = path->ends[1].value = last->values[0] = death->value;
    last->period = 2 * M_PI / death->omega;
    for (int v = 0; v < last->variables; v++) {
        const double density = analysis->work.state[tg_orbit_species_of(path->equations, v)];
        tg_orbit_fill(last, v, last->forms[v] == TG_AS_LOGARITHM ? log(density) : density);
    }
    return TG_OK;
}

static tg_status list_events(tg_cycle_family *family, const tg_orbit_events *events,
                             tg_error *error) {
    tg_cycle_study *study = family->study;
    tg_doubts_add(&study->details.coverage.doubts, events->doubt);
    for (size_t k = 0; k < events->list.count; k++) {
        const tg_orbit_event *each = &events->list.items[k];
        for (int m = 0; m < study->analysis.modes.count; m++) {
            if (study->places[m] != each->mode)
                continue;
            tg_mode mode;
            TG_TRY(tg_cycle_study_mode(study, each->value, m, &mode, error));
            TG_APPEND(&study->events,
                      (tg_cycle_event){tg_orbit_event_name(each->kind), mode, family->number,
                                       each->value, each->period, each->omega});
        }
    }
    return study->events.failed ? TG_NO_MEMORY(error) : TG_OK;
}

/* The multipliers that keep the cycle at a point from being stable: those outside the unit circle,
 * and one that stays on it from there to the next point. The search has a doubt about such a one,
 * and so tells it from one that is merely slow to leave the circle at a Hopf point. */
static int count_undamped(const tg_cycle_family *family, const tg_orbit_events *events,
                          size_t point) {
    const size_t modes = (size_t)family->study->modes.count,
                 other = point + 1 < family->path.orbits.count ? point + 1 : point;
    int count = 0;
    for (size_t m = 0; m < modes; m++) {
        count += events->unstable[point * modes + m];
        count += events->doubt && tg_is_near_circle(cabs(events->leading[point * modes + m])) &&
                 tg_is_near_circle(cabs(events->leading[other * modes + m]));
    }
    return count;
}

/* The path has its turns already, but the multiplier places each more sharply than the parameter
 * does. False if memory runs out. */
static bool sharpen_turn(tg_cycle_family *family, const tg_orbit_event *fold) {
    tg_orbit_path *path = &family->path;
    tg_orbit **ends = path->orbits.items + fold->point;
    const double gaps[] = {tg_orbit_distance(path->equations, fold->orbit, ends[0]),
                           tg_orbit_distance(path->equations, fold->orbit, ends[1])};
    const size_t side = gaps[1] < gaps[0], point = fold->point + side;
    if (!(gaps[side] < SAME_TURN) || point == 0 || point + 1 == path->orbits.count)
        return true;
    tg_orbit *turn = tg_orbit_copy(fold->orbit);
    if (turn) {
        free(ends[side]);
        family->fold_error = fmax(family->fold_error, fabs(turn->values[0] - fold->value));
        turn->values[0] = fold->value;
        ends[side] = turn;
    }
    return turn != NULL;
}

static bool is_at(const tg_orbit_event *event, const tg_orbit *orbit) {
    return event->value == orbit->values[0] || event->orbit->values[0] == orbit->values[0];
}

/* The orbit at an event's very value if that can be had, and else the event's own. */
static tg_orbit *take_orbit(tg_orbit_path *path, tg_orbit_event *event) {
    tg_orbit *orbit = event->kind != TG_FOLD &&
                              tg_lies_between(event->value, tg_orbit_path_value(path, event->point),
                                              tg_orbit_path_value(path, event->point + 1))
                          ? tg_orbit_path_after(path, event->point, event->value)
                          : NULL;
    if (!orbit) {
        orbit = event->orbit;
        event->orbit = NULL;
    }
    return orbit;
}

/* Puts the orbits of the path and those of the events in their order, and returns their number. A
 * point has the stability of the stretch that follows it. */
static size_t interleave(tg_cycle_family *family, tg_orbit_events *events, tg_orbit **merged,
                         tg_cycle *points) {
    tg_orbit_path *path = &family->path;
    size_t count = 0;
    for (size_t k = 0, e = 0; k < path->orbits.count; k++) {
        int undamped = count_undamped(family, events, k);
        points[count].stable = undamped == 0;
        merged[count++] = path->orbits.items[k];
        for (; e < events->list.count && events->list.items[e].point == k; e++) {
            tg_orbit_event *event = &events->list.items[e];
            undamped += event->change;
            if (is_at(event, path->orbits.items[k + 1]))
                continue;
            if (!is_at(event, merged[count - 1]))
                merged[count++] = take_orbit(path, event);
            points[count - 1].stable = undamped == 0;
        }
    }
    return count;
}

static tg_status merge_events(tg_cycle_family *family, tg_orbit_events *events, tg_error *error) {
    tg_orbit_path *path = &family->path;
    for (size_t e = 0; e < events->list.count; e++) {
        if (events->list.items[e].kind == TG_FOLD && !sharpen_turn(family, &events->list.items[e]))
            return TG_NO_MEMORY(error);
    }
    const size_t most = path->orbits.count + events->list.count;
    tg_orbit **merged = calloc(most, sizeof(tg_orbit *));
    tg_cycle *points = tg_arena_take(family->study->arena, most, sizeof *points);
    if (!merged || !points) {
        free(merged);
        return TG_NO_MEMORY(error);
    }
    const size_t count = interleave(family, events, merged, points);
    free(path->orbits.items);
    path->orbits.items = merged;
    path->orbits.count = count;
    path->orbits.capacity = most;
    for (size_t k = 0; k < count; k++) {
        if (!tg_cycle_measure(merged[k], family->study->arena, &points[k]))
            return TG_NO_MEMORY(error);
    }
    family->shown->points = points;
    family->shown->point_count = (int)count;
    return TG_OK;
}

/* A cycle with a real multiplier above 1 in the uniform mode often meets a fold further on. */
static tg_status judge_return(tg_cycle_family *family, tg_error *error) {
    const tg_orbit_path *path = &family->path;
    const size_t last = path->orbits.count - 1;
    if (path->ends[1].kind != TG_GOES_ON || family->shown->points[last].stable ||
        tg_orbit_path_is_hopf(path, last))
        return TG_OK;
    tg_mode_set uniform = family->study->modes;
    uniform.count = 1;
    tg_multipliers found = {0};
    const tg_status status =
        tg_spectra_confirm(path->equations, path->orbits.items[last], &uniform, &found, error);
    for (int k = 0; k < found.count; k++)
        family->shown->may_return |=
            cimag(found.values[k]) == 0 && creal(found.values[k]) > 1 + TG_ON_CIRCLE;
    tg_spectra_free(&found, 1);
    return status;
}

tg_status tg_cycle_family_trace(tg_cycle_family *family, tg_error *error) {
    tg_orbit_events events = {0};
    tg_status status = tg_orbit_events_find(&family->path, &family->study->modes, &events, error);
    if (status == TG_OK)
        status = list_events(family, &events, error);
    if (status == TG_OK)
        status = merge_events(family, &events, error);
    tg_orbit_events_free(&events);
    return status == TG_OK ? judge_return(family, error) : status;
}
