/* Where the count of unstable multipliers differs between two points, the multiplier of each rank
 * in between is brought onto the circle. The mesh is then halved until its size there settles, and
 * what it still misses is made up along the last secant. */
#include "theory/orbits/paths/events.h"

#include "base/error.h"
#include "theory/orbits/paths/bracket.h"
#include "theory/orbits/paths/survey.h"
#include "theory/orbits/solve/corrector.h"

#include <math.h>

enum { MOST_HALVINGS = 4, MOST_SEARCHES = 4 };

/* Levels of a multiplier where it is located. A secant makes up for less than the first; more than
 * the second is a jump. */
#define NEAR_ENOUGH 3e-6
#define JUMP 1e-2

#define SLOW_START                                                                                 \
    1e-4 /* the share of the range within which a new cycle must leave the circle                  \
          */

static const char STAYS_NEAR[] =
    "a multiplier stays too near the unit circle to tell its crossings";

const char *tg_orbit_event_name(tg_orbit_event_kind kind) {
    static const char *const NAMES[] = {
        [TG_TORUS] = "torus", [TG_FLIP] = "flip", [TG_BRANCH_POINT] = "branch", [TG_FOLD] = "fold"};
    return NAMES[kind];
}

enum { LEVEL, VALUE, PERIOD, ANGLE, FIGURES };
typedef struct {
    double of[FIGURES];
} figures;

typedef struct {
    tg_path_survey *survey;
    int mode, rank;
    figures last, slopes; /* the latter by the level, along the last secant that was long enough */
    bool refining;
    double offset; /* what finer meshes add to the level */
} watch;

static double level_of(void *context, const tg_orbit *orbit) {
    watch *w = context;
    tg_path_survey *survey = w->survey;
    tg_orbit_equations *equations = survey->path->equations;
    tg_multipliers found = {0};
    if (!tg_linearised_set(&survey->linear, equations, orbit))
        return NAN;
    const double mu =
        tg_linearised_mu(&survey->linear, &survey->modes->modes[w->mode], survey->modes->on_grid);
    equations->out_of_memory |= !tg_multipliers_find(&survey->linear, mu, false, &found);
    double complex value;
    const double level = fmin(fmax(tg_multipliers_level(&found, w->rank, &value), -2), 2);
    free(found.values);
    const figures now = {{level, orbit->values[equations->axis], orbit->period, fabs(carg(value))}};
    const double rise = level - w->last.of[LEVEL];
    for (int k = 0; k < FIGURES && !w->refining && w->offset == 0 &&
                    (fabs(rise) > 1e-6 || w->slopes.of[LEVEL] == 0) && fabs(rise) > 0;
         k++)
        w->slopes.of[k] = (now.of[k] - w->last.of[k]) / rise;
    w->last = now;
    return equations->out_of_memory ? NAN : level + (w->refining ? 0 : w->offset);
}

/* Leaves the watch at the finest mesh. False if the level had not settled there. */
static bool settle(watch *w, const tg_orbit *orbit, tg_orbit *const ends[2]) {
    tg_orbit *fine = NULL;
    bool settled = false;
    w->refining = true;
    for (int turn = 0; turn < MOST_HALVINGS && !settled; turn++) {
        tg_orbit *finer =
            tg_orbit_refine(w->survey->path->equations, fine ? fine : orbit, ends[0], ends[1]);
        free(fine);
        fine = finer;
        if (!fine)
            break;
        const double before = w->last.of[LEVEL];
        settled = fabs(level_of(w, fine) - before) < 10 * TG_MULTIPLIER_ERROR;
    }
    free(fine);
    return settled;
}

/* Whether a multiplier that is very near the circle at both ends leaves it only by the mesh's
 * error. */
static bool is_mesh_error(watch w, tg_orbit *const ends[2], const double levels[2]) {
    const int side = fabs(levels[1]) > fabs(levels[0]);
    if (!(fabs(levels[side]) < 100 * TG_BLURRED))
        return false;
    w.last.of[LEVEL] = levels[side];
    settle(&w, ends[side], ends);
    return fabs(w.last.of[LEVEL] - levels[side]) > 0.5 * fabs(levels[side]);
}

/* At a fold the parameter is at its extreme among the points around. */
static bool is_turn(const tg_orbit_path *path, size_t point, double value) {
    const double slack = 1e-7 * tg_orbit_span(path->equations, value);
    bool below = false, above = false;
    for (size_t k = point > 2 ? point - 2 : 0; k <= point + 3 && k < path->orbits.count; k++) {
        below |= tg_orbit_path_value(path, k) < value - slack;
        above |= tg_orbit_path_value(path, k) > value + slack;
    }
    return !path->equations->forced && !(below && above);
}

static tg_orbit_event describe(const watch *w, size_t point, int way) {
    const tg_path_survey *survey = w->survey;
    const double level = fabs(w->last.of[LEVEL]) < JUMP ? w->last.of[LEVEL] : 0;
    figures at = w->last;
    for (int k = 0; k < FIGURES; k++)
        at.of[k] -= level * w->slopes.of[k];
    const double angle = w->last.of[ANGLE];
    const bool real = angle == 0 || angle == M_PI;
    const tg_orbit_event_kind kind =
        !real           ? TG_TORUS
        : angle == M_PI ? TG_FLIP
        : survey->modes->modes[w->mode].mu == 0 && is_turn(survey->path, point, at.of[VALUE])
            ? TG_FOLD
            : TG_BRANCH_POINT;
    return (tg_orbit_event){.kind = kind,
                            .mode = w->mode,
                            .value =
                                fmin(fmax(at.of[VALUE], survey->path->low), survey->path->high),
                            .period = at.of[PERIOD],
                            .omega = (real ? angle : at.of[ANGLE]) / at.of[PERIOD],
                            .change = real ? way : 2 * way,
                            .point = point};
}

/* The orbit at which the level is 0 on a fine mesh, or all but 0; NULL if memory runs out. A stiff
 * mode may have an error on the orbit's own mesh, which the next search then allows for. */
static tg_orbit *locate(watch *w, tg_orbit *const ends[2], const double levels[2],
                        const char **doubt) {
    tg_orbit_equations *equations = w->survey->path->equations;
    tg_orbit *orbit = NULL;
    for (int turn = 0; turn < MOST_SEARCHES; turn++) {
        const tg_orbit_bracket bracket = {level_of,
                                          w,
                                          {ends[0], ends[1]},
                                          {levels[0] + w->offset, levels[1] + w->offset},
                                          fmin(TG_BLURRED, 1e-4 * fabs(levels[1] - levels[0]))};
        w->refining = false;
        free(orbit);
        orbit = bracket.values[0] * bracket.values[1] < 0 ? tg_orbit_close_in(equations, &bracket)
                                                          : NULL;
        if (!orbit &&
            (orbit = tg_orbit_copy(ends[fabs(bracket.values[1]) < fabs(bracket.values[0])])))
            level_of(w, orbit);
        const double coarse = w->last.of[LEVEL];
        if (!orbit || !(fabs(coarse + w->offset) < JUMP))
            break;
        *doubt = settle(w, orbit, ends) ? *doubt : TG_UNSETTLED;
        if (fabs(w->last.of[LEVEL]) < NEAR_ENOUGH)
            return orbit;
        w->offset = w->last.of[LEVEL] - coarse;
    }
    equations->out_of_memory |= !orbit;
    *doubt = "a multiplier jumps over the unit circle, or could not be brought onto it; the "
             "crossing that is listed there is only near";
    return orbit;
}

/* Adds the crossing of one rank between a point and the next, and returns how many multipliers
 * cross there. */
static int add_crossing(tg_path_survey *survey, size_t point, int mode, int rank, int way,
                        tg_orbit_events *found) {
    tg_orbit *const *ends = survey->path->orbits.items + point;
    watch w = {.survey = survey, .mode = mode, .rank = rank, .last = {{NAN}}};
    double levels[2];
    for (int side = 0; side < 2; side++)
        levels[side] = level_of(&w, ends[side]);
    const char **doubt = &survey->stations.items[point].doubt;
    if (is_mesh_error(w, ends, levels)) {
        *doubt = STAYS_NEAR;
        return 1;
    }
    tg_orbit *orbit = locate(&w, ends, levels, doubt);
    if (!orbit)
        return 1;
    tg_orbit_event event = describe(&w, point, way);
    event.orbit = orbit;
    TG_APPEND(&found->list, event);
    free(found->list.failed ? orbit : NULL);
    return abs(event.change);
}

static bool is_like_last(const tg_path_survey *survey, int mode) {
    const tg_grid_mode *modes = survey->modes->modes;
    bool alike = mode > 0;
    for (size_t k = 0; k < survey->stations.count && alike; k++) {
        const tg_multipliers *own = &survey->stations.items[k].spectra[mode];
        alike = own->count == own[-1].count && (!own->count || own->values[0] == own[-1].values[0]);
    }
    return alike && fabs(modes[mode].mu - modes[mode - 1].mu) <= 1e-13 * modes[mode].mu;
}

/* A mode with the same multipliers as the one before has the same crossings. */
static void copy_crossings(tg_orbit_equations *equations, int mode, tg_orbit_events *found) {
    for (size_t k = 0, count = found->list.count; k < count; k++) {
        tg_orbit_event event = found->list.items[k];
        if (event.mode != mode - 1)
            continue;
        event.mode = mode;
        event.orbit = tg_orbit_copy(event.orbit);
        TG_APPEND(&found->list, event);
        equations->out_of_memory |= !event.orbit;
        free(found->list.failed ? event.orbit : NULL);
    }
}

/* Sets a mode's part of `unstable` and `leading`. A point whose count is not sure takes that of the
 * last one before it that is, or else of the first. But where the count differs at the next such
 * point, there is a crossing, and each point between keeps its own. */
static void count_mode(const tg_path_survey *survey, int mode, tg_orbit_events *found) {
    const size_t count = survey->stations.count, modes = (size_t)survey->modes->count;
    tg_station *stations = survey->stations.items;
    size_t sure = 0;
    while (sure + 1 < count && !tg_survey_is_clear(survey, sure, mode))
        sure++;
    /* A multiplier may be slow to leave the circle at a Hopf point, where it has no crossing. */
    const size_t first =
        tg_orbit_path_is_hopf(survey->path, 0) &&
                fabs(tg_orbit_path_value(survey->path, sure) - survey->path->start) <
                    SLOW_START * survey->path->equations->range &&
                sure + 1 < count
            ? sure
            : 0;
    double blurred = 0;
    for (size_t point = 0; point < count; point++) {
        const bool clear = tg_survey_is_clear(survey, point, mode);
        sure = clear ? point : sure;
        const bool hopf = tg_orbit_path_is_hopf(survey->path, point);
        const tg_multipliers *own = &stations[hopf ? sure : point].spectra[mode];
        size_t next = point;
        while (next + 1 < count && !tg_survey_is_clear(survey, next, mode))
            next++;
        const int before = stations[sure].spectra[mode].unstable;
        const bool crosses = !own->doubt && tg_survey_is_clear(survey, next, mode) &&
                             own->unstable == stations[next].spectra[mode].unstable;
        found->unstable[point * modes + (size_t)mode] = crosses ? own->unstable : before;
        found->leading[point * modes + (size_t)mode] = own->count ? own->values[0] : NAN;
        if (point > first && !clear && !tg_survey_is_clear(survey, point - 1, mode))
            blurred += survey->path->equations->forced
                           ? fabs(tg_orbit_path_value(survey->path, point) -
                                  tg_orbit_path_value(survey->path, point - 1)) /
                                 survey->path->equations->range
                           : stations[point].length / 1e3;
    }
    for (size_t point = 0; point < count && blurred > 1e-4; point++) {
        if (!stations[point].doubt && !tg_survey_is_clear(survey, point, mode))
            stations[point].doubt = STAYS_NEAR;
    }
}

static tg_status search_mode(tg_path_survey *survey, int mode, tg_orbit_events *found,
                             tg_error *error) {
    const size_t modes = (size_t)survey->modes->count;
    count_mode(survey, mode, found);
    if (is_like_last(survey, mode)) {
        copy_crossings(survey->path->equations, mode, found);
        return TG_OK;
    }
    for (size_t point = 0; point + 1 < survey->stations.count; point++) {
        const int from = found->unstable[point * modes + (size_t)mode],
                  to = found->unstable[(point + 1) * modes + (size_t)mode];
        int rank = from < to ? from : to;
        while (rank < (from < to ? to : from)) {
            TG_TRY(tg_orbit_path_resume(survey->path, 0.8 + 0.2 * mode / (double)modes, error));
            rank += add_crossing(survey, point, mode, rank, from < to ? 1 : -1, found);
        }
        if (rank != (from < to ? to : from))
            survey->stations.items[point].doubt =
                "the count of unstable multipliers does not agree with the crossings";
    }
    return TG_OK;
}

/* The multiplier that reaches 1 at an end is the uniform mode's nearest to 1, a little before it.
 */
static void add_end(tg_path_survey *survey, int side, tg_orbit_events *found) {
    const tg_orbit_path *path = survey->path;
    const tg_ending_kind kind = path->ends[side].kind;
    const size_t count = path->orbits.count;
    if (!path->equations->forced || survey->modes->modes[0].mu != 0 || count < 2 ||
        (kind != TG_FOLDS && kind != TG_MERGES && kind != TG_DIES_OUT))
        return;
    size_t point = side ? count - 1 : 0;
    while (!tg_survey_is_clear(survey, point, 0) && (side ? point > 0 : point + 1 < count))
        point = side ? point - 1 : point + 1;
    const tg_multipliers *near = survey->stations.items[point].spectra;
    double complex nearest = 0;
    for (int k = 0; k < near->count; k++)
        nearest = cabs(near->values[k] - 1) < cabs(nearest - 1) ? near->values[k] : nearest;
    /* Where the parameter itself makes a species vanish, as a harvest of all does, none reaches 1.
     */
    if (kind == TG_DIES_OUT && cabs(nearest - 1) > 0.01)
        return;
    tg_orbit *const *orbits = path->orbits.items + (side ? count - 2 : 0);
    const double values[] = {orbits[0]->values[path->axis], orbits[1]->values[path->axis]},
                 share = (path->ends[side].value - values[0]) / (values[1] - values[0]);
    const tg_orbit_event event = {.kind = kind == TG_FOLDS ? TG_FOLD : TG_BRANCH_POINT,
                                  .value = path->ends[side].value,
                                  .period = orbits[0]->period +
                                            share * (orbits[1]->period - orbits[0]->period),
                                  .change = (cabs(nearest) < 1) == side ? 1 : -1,
                                  .point = side ? count - 2 : 0,
                                  .orbit = tg_orbit_copy(orbits[side]),
                                  .at_end = true};
    TG_APPEND(&found->list, event);
    path->equations->out_of_memory |= !event.orbit;
    free(found->list.failed ? event.orbit : NULL);
}

/* Between two points the parameter is monotonic, so its distance from the first orders the events.
 */
static void sort_events(const tg_orbit_path *path, tg_orbit_events *found) {
    tg_orbit_event *events = found->list.items;
    for (size_t k = 1; k < found->list.count; k++) {
        const tg_orbit_event own = events[k];
        const double start = tg_orbit_path_value(path, own.point),
                     way = tg_orbit_path_value(path, own.point + 1) - start;
        size_t place = k;
        for (; place > 0 && (events[place - 1].point > own.point ||
                             (events[place - 1].point == own.point &&
                              (events[place - 1].value - own.value) * way > 0));
             place--)
            events[place] = events[place - 1];
        events[place] = own;
    }
}

static void gather_doubts(const tg_path_survey *survey, tg_orbit_events *found) {
    const size_t count = survey->stations.count;
    for (size_t point = 0; point < count; point++) {
        const char *doubt = survey->stations.items[point].doubt;
        if (doubt && !found->doubt) {
            found->doubt = doubt;
            found->doubted[0] = point ? point - 1 : 0;
        }
        found->doubted[1] = !doubt ? found->doubted[1] : point + 1 < count ? point + 1 : point;
    }
}

static tg_status search(tg_path_survey *survey, tg_orbit_events *found, tg_error *error) {
    TG_TRY(tg_survey_make(survey, error));
    const size_t size = survey->stations.count * (size_t)survey->modes->count;
    found->unstable = calloc(size, sizeof *found->unstable);
    found->leading = calloc(size, sizeof *found->leading);
    if (!found->unstable || !found->leading)
        return TG_NO_MEMORY(error);
    for (int mode = 0; mode < survey->modes->count; mode++)
        TG_TRY(search_mode(survey, mode, found, error));
    add_end(survey, 0, found);
    add_end(survey, 1, found);
    sort_events(survey->path, found);
    gather_doubts(survey, found);
    return found->list.failed ? TG_NO_MEMORY(error) : tg_orbit_path_resume(survey->path, 1, error);
}

tg_status tg_orbit_events_find(tg_orbit_path *path, const tg_mode_set *modes,
                               tg_orbit_events *found, tg_error *error) {
    *found = (tg_orbit_events){0};
    tg_path_survey survey = {.path = path, .modes = modes};
    const tg_status status = search(&survey, found, error);
    tg_survey_free(&survey);
    return status;
}

void tg_orbit_events_free(tg_orbit_events *found) {
    for (size_t k = 0; k < found->list.count; k++)
        free(found->list.items[k].orbit);
    free(found->list.items);
    free(found->unstable);
    free(found->leading);
    *found = (tg_orbit_events){0};
}
