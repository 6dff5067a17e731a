#include "study/periodic/multipliers.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

tg_status tg_periodic_linearise(tg_analysis *analysis, const tg_orbit *orbit, tg_linearised *linear,
                                tg_error *error) {
    if (tg_linearised_set(linear, &analysis->equations, orbit))
        return TG_OK;
    return analysis->equations.out_of_memory ? TG_NO_MEMORY(error)
                                             : tg_analysis_refuse_rough(TG_ORBIT_NOUN, error);
}

bool tg_periodic_distinct_modes(tg_analysis *analysis, bool on_grid, tg_mode_set *set,
                                const int **places) {
    const size_t count = (size_t)analysis->modes.count;
    tg_grid_mode *modes = tg_arena_take(&analysis->arena, count, sizeof *modes);
    int *own = tg_arena_take(&analysis->arena, count, sizeof *own);
    if (!modes || !own)
        return false;
    *set = (tg_mode_set){
        .modes = modes, .on_grid = on_grid, .threads = analysis->options.device.threads};
    for (int m = 0; m < (int)count; m++) {
        if (on_grid || !tg_analysis_repeats(analysis, m))
            modes[set->count++] = analysis->modes.modes[m];
        own[m] = set->count - 1;
    }
    *places = own;
    return true;
}

bool tg_multipliers_describe(const tg_multipliers *found, double period, tg_arena *arena,
                             tg_mode_roots *mode) {
    tg_root *values = tg_arena_take(arena, 2 * (size_t)found->count, sizeof *values);
    if (!values)
        return false;
    for (int k = 0; k < found->count; k++) {
        values[k] = tg_root_of(tg_floquet_exponent(found->values[k], period));
        values[found->count + k] = tg_root_of(found->values[k]);
    }
    *mode =
        (tg_mode_roots){mode->mode, found->unstable, found->count, values, values + found->count};
    return true;
}

tg_status tg_periodic_find_roots(tg_analysis *analysis, tg_arena *arena, tg_mode_roots *modes,
                                 tg_doubts *doubts, tg_error *error) {
    tg_mode_set set;
    const int *places;
    tg_multipliers *spectra =
        tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof *spectra);
    if (!spectra || !tg_periodic_distinct_modes(analysis, false, &set, &places))
        return TG_NO_MEMORY(error);
    TG_TRY(tg_analysis_progress(analysis, 0, error));
    tg_status status =
        tg_spectra_confirm(&analysis->equations, analysis->orbit, &set, spectra, error);
    for (int m = 0; m < analysis->modes.count && status == TG_OK; m++) {
        tg_doubts_add(doubts, spectra[places[m]].doubt);
        if (!tg_multipliers_describe(&spectra[places[m]], analysis->orbit->period, arena,
                                     &modes[m]))
            status = TG_NO_MEMORY(error);
    }
    tg_spectra_free(spectra, set.count);
    return status;
}

/* The exponent of the largest multiplier, which is NaN if that is too small to be told from 0. */
static double complex leading_exponent(const tg_multipliers *found, double period) {
    return found->count && cabs(found->values[0]) > 0
               ? tg_floquet_exponent(found->values[0], period)
               : CMPLX(NAN, NAN);
}

/* The leading exponents of one orbit at several eigenvalues. Results stand `stride` apart. */
typedef struct {
    tg_linearised linear;
    const double *mu;
    double *growth, *frequency;
    size_t stride;
} curve;

static bool find_point(void *context, tg_solution *unused, int point) {
    (void)unused;
    curve *job = context;
    tg_multipliers found = {0};
    const bool enough_memory = tg_multipliers_find(&job->linear, job->mu[point], false, &found);
    const double complex root = leading_exponent(&found, job->linear.orbit->period);
    job->growth[(size_t)point * job->stride] = creal(root);
    job->frequency[(size_t)point * job->stride] = cimag(root);
    free(found.values);
    return enough_memory;
}

tg_status tg_periodic_find_dispersion(tg_analysis *analysis, tg_dispersion *dispersion,
                                      tg_error *error) {
    curve job = {.mu = dispersion->mu,
                 .growth = dispersion->growth,
                 .frequency = dispersion->frequency,
                 .stride = 1};
    tg_status status = tg_periodic_linearise(analysis, analysis->orbit, &job.linear, error);
    if (status == TG_OK)
        status = tg_analysis_each(analysis, dispersion->count, find_point, &job, error);
    tg_linearised_free(&job.linear);
    return status;
}

/* It leaves NaN where the orbit cannot be found, as at the very end of its path. */
static tg_status lead_at(tg_analysis *analysis, bool on_grid, int place, tg_leading_roots *leading,
                         tg_error *error) {
    double mu[TG_LEADING_MODES];
    curve job = {.mu = mu,
                 .growth = leading->growth + place,
                 .frequency = leading->frequency + place,
                 .stride = TG_LEADING_VALUES};
    tg_orbit *orbit = tg_orbit_path_at(&analysis->path, leading->values[place]);
    const bool found = orbit && tg_linearised_set(&job.linear, &analysis->equations, orbit);
    for (int m = 0; m < leading->mode_count; m++) {
        mu[m] = tg_grid_mode_mu(&analysis->modes.modes[m], job.linear.eigenvalue_scale, on_grid);
        job.growth[(size_t)m * job.stride] = job.frequency[(size_t)m * job.stride] = NAN;
    }
    const tg_status status =
        analysis->equations.out_of_memory ? TG_NO_MEMORY(error)
        : found ? tg_analysis_each(analysis, leading->mode_count, find_point, &job, error)
                : TG_OK;
    tg_linearised_free(&job.linear);
    free(orbit);
    return status;
}

tg_status tg_periodic_find_leading(tg_analysis *analysis, bool on_grid, tg_leading_roots *leading,
                                   tg_error *error) {
    for (int k = 0; k < TG_LEADING_VALUES; k++) {
        analysis->stage =
            (tg_interval){(double)k / TG_LEADING_VALUES, (k + 1.0) / TG_LEADING_VALUES};
        TG_TRY(lead_at(analysis, on_grid, k, leading, error));
    }
    return TG_OK;
}

tg_status tg_periodic_find_growing(tg_analysis *analysis, int mode, double value,
                                   tg_growing_mode *growing, tg_error *error) {
    tg_orbit *orbit = tg_orbit_path_at(&analysis->path, value);
    tg_linearised linear = {0};
    tg_multipliers found = {0};
    tg_status status = TG_OK;
    *growing = (tg_growing_mode){.value = value};
    if (orbit && tg_linearised_set(&linear, &analysis->equations, orbit)) {
        growing->mode = tg_analysis_mode_at(analysis, linear.eigenvalue_scale, mode);
        status = tg_spectra_confirm(
            &analysis->equations, orbit,
            &(tg_mode_set){.modes = &analysis->modes.modes[mode], .count = 1}, &found, error);
    }
    if (status == TG_OK && found.unstable > 0 && found.values) {
        growing->found = true;
        growing->multiplier = tg_root_of(found.values[0]);
        growing->root = tg_root_of(leading_exponent(&found, linear.orbit->period));
    }
    tg_spectra_free(&found, 1);
    tg_linearised_free(&linear);
    free(orbit);
    return analysis->equations.out_of_memory ? TG_NO_MEMORY(error) : status;
}
