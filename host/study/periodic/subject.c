#include "study/periodic/subject.h"

#include "base/error.h"
#include "study/periodic/census.h"
#include "study/periodic/chart.h"
#include "study/periodic/crossings.h"
#include "study/periodic/multipliers.h"
#include "study/periodic/runs.h"
#include "theory/orbits/core/growth_bounds.h"
#include "theory/uniformity.h"

#include <math.h>
#include <stdlib.h>

static tg_status check(const tg_analysis *analysis, tg_error *error) {
    TG_TRY(tg_timetable_check(analysis->given, analysis->options.without_impulses, error));
    TG_TRY(tg_uniform_check_space(analysis->given, TG_ORBIT_NOUN, error));
    return analysis->options.jacobians ? TG_FAIL(error, TG_INVALID,
                                                 "--jacobians: about a periodic orbit the matrices "
                                                 "change with time, so there are none to show")
                                       : TG_OK;
}

/* A range that makes the case invalid is refused before any work is done. Seasons may repeat at its
 * ends alone, so two places between are tried too. */
static tg_status check_ranges(tg_analysis *analysis, tg_error *error) {
    enum { PLACES = 4 };
    static const double SHARES[PLACES] = {0, 1, M_1_PI, M_SQRT1_2};
    for (int k = 0; k < PLACES * analysis->varied.count; k++) {
        const tg_variation *range = &analysis->variations[k / PLACES];
        double values[2] = {analysis->start[0], analysis->start[1]};
        const double share = SHARES[k % PLACES];
        values[k / PLACES] = (1 - share) * range->low + share * range->high;
        TG_TRY(tg_orbit_equations_move(&analysis->equations, values, error));
        if (tg_timetable_check(analysis->model, analysis->options.without_impulses, error) != TG_OK)
            return TG_FAIL(error, TG_INVALID, "%s\n--vary reaches that at %s = %.10g",
                           error ? error->message : "", range->name, values[k / PLACES]);
    }
    return TG_OK;
}

static tg_status choose_orbit(tg_analysis *analysis, tg_error *error) {
    const tg_study_options *options = &analysis->options;
    tg_orbits *orbits = &analysis->orbits;
    tg_status status = tg_orbits_find(&analysis->equations, analysis->start, orbits, error);
    if (status == TG_OK && (!options->state_given || orbits->list.count == 0))
        status = tg_orbits_check_choice(&analysis->equations, orbits, error);
    TG_TRY(
        tg_analysis_check_start(analysis, status, (int)orbits->list.count, TG_ORBIT_NOUN, error));
    orbits->chosen = options->state_given ? options->state : orbits->chosen;
    analysis->orbit = orbits->list.items[orbits->chosen];
    tg_linearised linear = {0};
    status = tg_periodic_linearise(analysis, analysis->orbit, &linear, error);
    tg_linearised_free(&linear);
    return status;
}

static tg_status follow(tg_analysis *analysis, tg_error *error) {
    const tg_variation *range = analysis->variations;
    tg_orbit_path *path = &analysis->path;
    *path = (tg_orbit_path){.equations = &analysis->equations,
                            .low = range->low,
                            .high = range->high,
                            .progress = tg_analysis_goes_on,
                            .context = analysis};
    analysis->stage = (tg_interval){0, 0};
    TG_TRY(tg_orbit_path_follow(path, analysis->orbit, error));
    analysis->exists =
        (tg_interval){path->ends[0].kind == TG_GOES_ON ? range->low : path->ends[0].value,
                      path->ends[1].kind == TG_GOES_ON ? range->high : path->ends[1].value};
    return TG_OK;
}

static tg_status begin(tg_analysis *analysis, tg_error *error) {
    tg_orbit_equations *equations = &analysis->equations;
    TG_TRY(tg_orbit_equations_create(equations, &analysis->varied,
                                     analysis->options.without_impulses, error));
    analysis->kinked = equations->switches.count > 0;
    TG_TRY(check_ranges(analysis, error));
    TG_TRY(choose_orbit(analysis, error));
    return analysis->varied.count == 1 ? follow(analysis, error) : TG_OK;
}

static void release(tg_analysis *analysis) {
    free(analysis->trial);
    tg_orbit_events_free(&analysis->events);
    tg_orbit_path_free(&analysis->path);
    tg_orbits_free(&analysis->orbits);
    tg_orbit_equations_free(&analysis->equations);
}

static tg_status bound_mu(tg_analysis *analysis, double *bound, tg_error *error) {
    if (analysis->varied.count == 1)
        return tg_orbit_path_bound(&analysis->path, analysis->start, bound, error);
    tg_linearised linear = {0};
    const tg_status status = tg_periodic_linearise(analysis, analysis->orbit, &linear, error);
    *bound = status == TG_OK && analysis->model->dimensions ? tg_orbit_bound_mu(&linear) : 0;
    tg_linearised_free(&linear);
    return status;
}

const tg_subject tg_periodic_subject = {
    .check = check,
    .begin = begin,
    .free = release,
    .bound_mu = bound_mu,
    .cover = tg_periodic_cover,
    .find_roots = tg_periodic_find_roots,
    .find_dispersion = tg_periodic_find_dispersion,
    .find_crossings = tg_periodic_find_crossings,
    .describe_crossing = tg_periodic_describe_crossing,
    .find_growing = tg_periodic_find_growing,
    .find_leading = tg_periodic_find_leading,
    .prepare_trial = tg_periodic_prepare_trial,
    .measure = tg_periodic_measure,
    .chart = tg_periodic_chart,
};
