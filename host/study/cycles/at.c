/* The path holds its folds, so between two of its orbits the parameter moves one way, and each
 * stretch that spans the value has one cycle there. */
#include "study/cycles/at.h"

#include "base/error.h"
#include "study/periodic/multipliers.h"
#include "theory/orbits/solve/corrector.h"

#include <math.h>

static const char MISSED[] = "a cycle at a value of --at could not be computed";

/* By the multipliers, unless one is too near the circle. The events on the branch then decide. */
static bool is_stable(const tg_multipliers *spectra, int count, bool by_events, tg_doubts *doubts) {
    double largest = 0;
    for (int m = 0; m < count; m++) {
        largest = fmax(largest, spectra[m].count ? cabs(spectra[m].values[0]) : 0);
        tg_doubts_add(doubts, spectra[m].doubt);
    }
    if (tg_is_near_circle(largest))
        return by_events;
    if ((largest < 1) != by_events)
        tg_doubts_add(doubts, "the multipliers at a value of --at show that an event is missing "
                              "or misplaced");
    return largest < 1;
}

static tg_status add_cycle(tg_cycle_family *family, size_t point, const tg_orbit *orbit,
                           const tg_multipliers *spectra, tg_error *error) {
    tg_cycle_study *study = family->study;
    const int count = study->analysis.modes.count;
    tg_mode_roots *modes = tg_arena_take(study->arena, (size_t)count, sizeof *modes);
    tg_cycle_at at = {.branch = family->number, .mode_count = count, .modes = modes};
    if (!modes || !tg_cycle_measure(orbit, study->arena, &at.cycle) ||
        !tg_orbit_sample(orbit, study->arena, &at.orbit))
        return TG_NO_MEMORY(error);
    at.cycle.stable = is_stable(spectra, study->modes.count, family->shown->points[point].stable,
                                &study->details.coverage.doubts);
    for (int m = 0; m < count; m++) {
        TG_TRY(tg_cycle_study_mode(study, at.cycle.value, m, &modes[m].mode, error));
        if (!tg_multipliers_describe(&spectra[study->places[m]], orbit->period, study->arena,
                                     &modes[m]))
            return TG_NO_MEMORY(error);
    }
    TG_APPEND(&study->at, at);
    return study->at.failed ? TG_NO_MEMORY(error) : TG_OK;
}

/* The orbit lies at a point of the path, or between that and the next. */
static tg_status confirm(tg_cycle_family *family, size_t point, const tg_orbit *orbit,
                         tg_error *error) {
    const tg_mode_set modes = family->study->modes;
    tg_multipliers *spectra = calloc((size_t)modes.count, sizeof *spectra);
    if (!spectra)
        return TG_NO_MEMORY(error);
    tg_status status = tg_spectra_confirm(family->path.equations, orbit, &modes, spectra, error);
    if (status == TG_OK)
        status = add_cycle(family, point, orbit, spectra, error);
    tg_spectra_free(spectra, modes.count);
    free(spectra);
    return status;
}

/* Takes over the orbit, which is NULL if it was not found. */
static tg_status examine(tg_cycle_family *family, size_t point, tg_orbit *orbit, tg_error *error) {
    orbit = tg_orbit_polish(family->path.equations, orbit);
    tg_doubts_add(&family->study->details.coverage.doubts, orbit ? NULL : MISSED);
    const tg_status status = orbit ? confirm(family, point, orbit, error) : TG_OK;
    free(orbit);
    return status;
}

/* A value that is a Hopf point's or a fold's, to the precision with which that is known, is taken
 * for it. */
static double snap(const tg_cycle_family *family, double value) {
    const tg_orbit_path *path = &family->path;
    const double range = tg_orbit_span(path->equations, value);
    for (size_t k = 0; k < path->orbits.count; k++) {
        const double here = tg_orbit_path_value(path, k);
        const bool turns = k > 0 && k + 1 < path->orbits.count &&
                           !tg_lies_between(here, tg_orbit_path_value(path, k - 1),
                                            tg_orbit_path_value(path, k + 1));
        if (fabs(here - value) < (tg_orbit_path_is_hopf(path, k) ? 1e-12 * fmax(range, fabs(here))
                                  : turns                        ? 1e-10 * range
                                                                 : 0))
            return here;
        if (turns && fabs(here - value) < 3 * family->fold_error)
            tg_doubts_add(&family->study->details.coverage.doubts,
                          "a value of --at is too near a fold to be sure of its cycles");
    }
    return value;
}

tg_status tg_cycles_at_find(tg_cycle_family *family, double asked, tg_error *error) {
    tg_orbit_path *path = &family->path;
    const double value = snap(family, asked);
    const size_t first = family->study->at.count;
    const size_t last = path->orbits.count - 1;
    for (size_t k = 0; k <= last; k++) {
        const double here = tg_orbit_path_value(path, k);
        if (here == value && !tg_orbit_path_is_hopf(path, k))
            TG_TRY(examine(family, k, tg_orbit_copy(path->orbits.items[k]), error));
        else if (k < last && tg_lies_between(value, here, tg_orbit_path_value(path, k + 1)))
            TG_TRY(examine(family, k, tg_orbit_path_after(path, k, value), error));
    }
    for (size_t k = first; k < family->study->at.count; k++)
        family->study->at.items[k].cycle.value = asked;
    /* The last orbit may stop short of the end. */
    if (tg_lies_between(value, tg_orbit_path_value(path, last), path->ends[1].value))
        tg_doubts_add(&family->study->details.coverage.doubts, MISSED);
    return tg_orbit_path_resume(path, 1, error);
}
