/* Sorted by size, the multipliers' logarithms are continuous along a path. A stretch is halved if
 * the curvature of those next to the circle, taken from the neighbouring points, could carry one
 * over it.
 *
 * That misses a tongue of resonance, where a pair keeps its size until it meets the real axis, and
 * one of the two then darts out and back. So the same test is made of the distance from 1 and -1,
 * and no multiplier near the circle may turn far in one stretch. */
#include "theory/orbits/paths/survey.h"

#include "base/error.h"
#include "theory/orbits/solve/corrector.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>
#include <string.h>

enum { MOST_ADDED = 3000, CHECKED_EVERY = 12 };

#define SAFETY 4 /* times the sag that the curvature gives */
#define FAR 1.0  /* logarithms are cut off here */
#define LONGEST_TURN 0.6
#define SHORTEST 1e-5 /* of stretches, as metric.h measures them */

static const tg_multipliers *spectrum_at(const tg_path_survey *survey, size_t point, int mode) {
    return &survey->stations.items[point].spectra[mode];
}

bool tg_survey_is_clear(const tg_path_survey *survey, size_t point, int mode) {
    const tg_orbit_path *path = survey->path;
    if (tg_orbit_path_is_hopf(path, point))
        return false;
    const tg_ending_kind kind = point == 0                        ? path->ends[0].kind
                                : point + 1 == path->orbits.count ? path->ends[1].kind
                                                                  : TG_GOES_ON;
    const bool turns = (kind == TG_FOLDS || kind == TG_MERGES) && path->orbits.count > 1;
    const tg_multipliers *found = spectrum_at(survey, point, mode);
    for (int k = 0; k < found->count; k++) {
        if (fabs(cabs(found->values[k]) - 1) < TG_BLURRED ||
            (turns && cabs(found->values[k] - 1) < 1e-3))
            return false;
    }
    return !found->doubt;
}

/* Below rank 0 it is the distance from 1 or -1. NaN where the mode has no multipliers. */
static double gauge(const tg_path_survey *survey, size_t point, int mode, int rank) {
    if (point >= survey->stations.count || !spectrum_at(survey, point, mode)->values)
        return NAN;
    const tg_multipliers *found = spectrum_at(survey, point, mode);
    if (rank >= 0)
        return fmin(fmax(tg_multipliers_level(found, rank, NULL), -FAR), FAR);
    return fmin(FAR, tg_multipliers_from_resonance(found));
}

/* How far a gauge may stray from its chord between a point and the next. */
static double sag(const tg_path_survey *survey, size_t point, int mode, int rank) {
    const tg_station *stations = survey->stations.items;
    double curve = 0;
    for (size_t middle = point ? point : 1;
         middle <= point + 1 && middle + 1 < survey->stations.count; middle++) {
        const double back = stations[middle].length, on = stations[middle + 1].length,
                     own = gauge(survey, middle, mode, rank);
        curve = fmax(curve, fabs((gauge(survey, middle + 1, mode, rank) - own) / on -
                                 (own - gauge(survey, middle - 1, mode, rank)) / back) /
                                (back + on));
    }
    return SAFETY * curve * pow(stations[point + 1].length, 2) / 4;
}

/* Whether a real multiplier lies beyond 1, or with the sign -1 beyond -1, an odd number of times.
 */
static bool parity(const tg_multipliers *found, int sign) {
    bool odd = false;
    for (int k = 0; k < found->count; k++)
        odd ^= cimag(found->values[k]) == 0 && sign * creal(found->values[k]) > 1 + TG_ON_CIRCLE;
    return odd;
}

static bool turns_far(const tg_multipliers *a, const tg_multipliers *b) {
    for (int rank = a->unstable ? a->unstable - 1 : 0; rank <= a->unstable && b->count; rank++) {
        double complex own;
        double least = INFINITY;
        if (fabs(tg_multipliers_level(a, rank, &own)) > 0.5)
            continue;
        for (int k = 0; k < b->count; k++)
            least = fmin(least, cabs(b->values[k] - own));
        if (least > LONGEST_TURN)
            return true;
    }
    return false;
}

/* Beside a point whose multipliers are too large to count, the others are followed until they have
 * grown large too. */
static bool nears_doubt(const tg_multipliers *found, const tg_multipliers *other) {
    return !found->doubt && other->doubt && tg_multipliers_level(other, 0, NULL) > 20 &&
           tg_multipliers_level(found, 0, NULL) < 5;
}

static bool may_hide(const tg_path_survey *survey, size_t point, int mode) {
    const tg_multipliers *a = spectrum_at(survey, point, mode),
                         *b = spectrum_at(survey, point + 1, mode);
    if (nears_doubt(a, b) || nears_doubt(b, a))
        return true;
    if (!tg_survey_is_clear(survey, point, mode) || !tg_survey_is_clear(survey, point + 1, mode))
        return false;

    const int change = abs(b->unstable - a->unstable),
              least = a->unstable < b->unstable ? a->unstable : b->unstable,
              reals = (parity(a, 1) != parity(b, 1)) + (parity(a, -1) != parity(b, -1));
    if (change > 2 || reals > 1)
        return true;
    for (int rank = least ? least - 1 : 0; rank <= least + change; rank++) {
        const double from = gauge(survey, point, mode, rank),
                     to = gauge(survey, point + 1, mode, rank),
                     room =
                         fmax(from * to > 0 ? fmin(fabs(from), fabs(to)) : 0, fabs(to - from) / 4);
        if (sag(survey, point, mode, rank) > room && room < FAR)
            return true;
    }
    const double apart = fmin(gauge(survey, point, mode, -1), gauge(survey, point + 1, mode, -1));
    return survey->stations.items[point + 1].length > 10 * SHORTEST &&
           ((reals == 0 && sag(survey, point, mode, -1) > apart) ||
            (turns_far(a, b) && turns_far(b, a)));
}

static bool needs_halving(const tg_path_survey *survey, size_t point) {
    const tg_station *next = &survey->stations.items[point + 1];
    for (int mode = 0; mode < survey->modes->count && !next->closed && next->length > SHORTEST;
         mode++) {
        if (may_hide(survey, point, mode))
            return true;
    }
    return false;
}

/* NULL if memory runs out. It sets `doubt` if there is one. */
static tg_multipliers *find_spectra(tg_path_survey *survey, const tg_orbit *orbit,
                                    const char **doubt) {
    tg_orbit_equations *equations = survey->path->equations;
    tg_multipliers *spectra = calloc((size_t)survey->modes->count, sizeof *spectra);
    if (spectra && orbit && !tg_linearised_set(&survey->linear, equations, orbit))
        *doubt = equations->failure;
    else if (spectra && orbit)
        equations->out_of_memory |=
            !tg_spectra_find(&survey->linear, survey->modes, false, spectra);
    for (int mode = 0; spectra && mode < survey->modes->count; mode++)
        *doubt = spectra[mode].doubt ? spectra[mode].doubt : *doubt;
    equations->out_of_memory |= !spectra;
    return spectra;
}

static void free_spectra(const tg_path_survey *survey, tg_multipliers *spectra) {
    tg_spectra_free(spectra, survey->modes->count);
    free(spectra);
}

static void measure(tg_path_survey *survey, size_t point) {
    tg_orbit *const *orbits = survey->path->orbits.items;
    if (point > 0 && point < survey->stations.count)
        survey->stations.items[point].length =
            tg_orbit_distance(survey->path->equations, orbits[point - 1], orbits[point]);
}

/* For an orbit that the path already has at that point. */
static void add_station(tg_path_survey *survey, size_t point) {
    tg_orbit_path *path = survey->path;
    tg_station station = {0};
    station.spectra =
        find_spectra(survey, tg_orbit_path_is_hopf(path, point) ? NULL : path->orbits.items[point],
                     &station.doubt);
    TG_APPEND(&survey->stations, station);
    if (survey->stations.failed) {
        path->equations->out_of_memory = true;
        free_spectra(survey, station.spectra);
        return;
    }
    tg_station *place = survey->stations.items + point;
    memmove(place + 1, place, (survey->stations.count - 1 - point) * sizeof station);
    *place = station;
    measure(survey, point);
    measure(survey, point + 1);
}

static void halve(tg_path_survey *survey, size_t point) {
    tg_orbit_list *orbits = &survey->path->orbits;
    tg_orbit *middle = tg_orbit_between(survey->path->equations, orbits->items[point],
                                        orbits->items[point + 1], 0.5);
    if (!tg_orbit_list_add(orbits, middle)) {
        survey->path->equations->out_of_memory |= orbits->failed;
        survey->stations.items[point + 1].closed = true;
        survey->stations.items[point].doubt =
            "the orbit could not be found everywhere between the points of its branch";
        return;
    }
    tg_orbit **place = orbits->items + point + 1;
    memmove(place + 1, place, (orbits->count - 2 - point) * sizeof(tg_orbit *));
    *place = middle;
    add_station(survey, point + 1);
}

/* The counts at a point must be the same on a finer mesh. */
static void check_counts(tg_path_survey *survey, size_t point) {
    tg_orbit *const *orbits = survey->path->orbits.items;
    const bool alone = survey->stations.count == 1;
    const size_t from = point ? point - 1 : 0;
    tg_orbit *fine = tg_orbit_refine(survey->path->equations, orbits[point],
                                     alone ? NULL : orbits[from], alone ? NULL : orbits[from + 1]);
    const char **doubt = &survey->stations.items[point].doubt;
    tg_multipliers *spectra = fine ? find_spectra(survey, fine, doubt) : NULL;
    for (int mode = 0; spectra && mode < survey->modes->count; mode++) {
        if (spectra[mode].unstable != spectrum_at(survey, point, mode)->unstable &&
            tg_survey_is_clear(survey, point, mode))
            *doubt = TG_UNSETTLED;
    }
    free_spectra(survey, spectra);
    free(fine);
}

tg_status tg_survey_make(tg_path_survey *survey, tg_error *error) {
    tg_orbit_path *path = survey->path;
    const size_t first = path->orbits.count;
    for (size_t point = 0; point < first; point++) {
        TG_TRY(tg_orbit_path_resume(path, 0.6 * (double)point / (double)first, error));
        add_station(survey, point);
    }
    for (size_t point = 0; point + 1 < path->orbits.count;) {
        TG_TRY(tg_orbit_path_resume(path, 0.6 + 0.2 * (double)point / (double)path->orbits.count,
                                    error));
        if (path->orbits.count > first + MOST_ADDED) {
            for (; point < path->orbits.count; point++)
                survey->stations.items[point].doubt =
                    "the multipliers change too often to follow; narrow the range";
            break;
        }
        if (needs_halving(survey, point)) {
            halve(survey, point);
            point -= point > 0; /* the new point bears on the stretch before too */
        } else {
            point++;
        }
    }
    for (size_t point = path->orbits.count; point-- > 0;) {
        TG_TRY(tg_orbit_path_resume(path, 0.8, error));
        if ((path->orbits.count - 1 - point) % CHECKED_EVERY == 0 &&
            !tg_orbit_path_is_hopf(path, point))
            check_counts(survey, point);
    }
    return tg_orbit_path_resume(path, 0.8, error);
}

void tg_survey_free(tg_path_survey *survey) {
    for (size_t k = 0; k < survey->stations.count; k++)
        free_spectra(survey, survey->stations.items[k].spectra);
    free(survey->stations.items);
    tg_linearised_free(&survey->linear);
}
