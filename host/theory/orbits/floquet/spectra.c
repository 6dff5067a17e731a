/* Halving the pieces cuts the error about 250 times, so the change that it makes is the coarser
 * mesh's error, and far more than the finer one's. */
#include "theory/orbits/floquet/spectra.h"

#include "base/error.h"
#include "theory/orbits/core/growth_bounds.h"
#include "theory/orbits/solve/corrector.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { MOST_HALVINGS = 4, LEADING = 3, FIRST_MODES = 16 };

/* Multipliers above this size, and the leading ones, must settle. Others are left out if they have
 * not. */
#define WEIGHTY 0.1
#define SLIGHT 1e-3 /* below this, even a leading one may be rounding's image of a multiple 0 */

/* The most by which the distances of like multipliers differ, as a factor. */
#define ALIKE 1.3
#define NEAR 1.15 /* the same for their eigenvalues */

static bool copy_multipliers(const tg_multipliers *from, tg_multipliers *to) {
    *to = *from;
    to->values = calloc((size_t)from->count + 1, sizeof *to->values);
    if (to->values && from->count)
        memcpy(to->values, from->values, (size_t)from->count * sizeof *to->values);
    return to->values != NULL;
}

static double mu_of(const tg_linearised *linear, const tg_mode_set *modes, int mode) {
    return tg_linearised_mu(linear, &modes->modes[mode], modes->on_grid);
}

/* Whether a mode can take a copy of the multipliers that the one before is about to get. */
static bool repeats(const tg_linearised *linear, const tg_mode_set *modes, const bool *passed,
                    int mode) {
    const double mu = mu_of(linear, modes, mode);
    return mode > 0 && !(passed && passed[mode - 1]) &&
           fabs(mu - mu_of(linear, modes, mode - 1)) <= 1e-13 * mu;
}

static int threads_for(const tg_mode_set *modes) {
    const int most = modes->threads > 0 ? modes->threads : omp_get_max_threads();
    return most < modes->count ? most : modes->count > 1 ? modes->count : 1;
}

/* Those of the modes that are not marked `passed`, which may be NULL. */
static bool find_some(const tg_linearised *linear, const tg_mode_set *modes, bool thorough,
                      const bool *passed, tg_multipliers *spectra) {
    bool enough_memory = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : enough_memory) num_threads(threads_for(modes))
    for (int m = 0; m < modes->count; m++) {
        if (!(passed && passed[m]) && !repeats(linear, modes, passed, m))
            enough_memory =
                tg_multipliers_find(linear, mu_of(linear, modes, m), thorough, &spectra[m]) &&
                enough_memory;
    }
    for (int m = 1; m < modes->count && enough_memory; m++) {
        if (!(passed && passed[m]) && repeats(linear, modes, passed, m))
            enough_memory = copy_multipliers(&spectra[m - 1], &spectra[m]);
    }
    return enough_memory;
}

/* Whether the multipliers of three modes are so alike, beside their distance from the circle and
 * from resonance, that those of the modes between them cannot cross it. */
static bool are_alike(const tg_multipliers *const three[3]) {
    const int unstable = three[0]->unstable;
    for (int gauge = unstable ? 0 : 1; gauge < 3; gauge++) {
        double low = INFINITY, high = 0;
        for (int k = 0; k < 3; k++) {
            if (three[k]->unstable != unstable || three[k]->doubt)
                return false;
            const double distance =
                gauge == 2 ? tg_multipliers_from_resonance(three[k])
                           : fabs(tg_multipliers_level(three[k], unstable - 1 + gauge, NULL));
            low = fmin(low, distance);
            high = fmax(high, distance);
        }
        if (low < 15 && high > ALIKE * low)
            return false;
    }
    return true;
}

/* Marks, as not `passed`, the middle of each gap between modes with multipliers that still needs
 * one. Returns how many it marked. */
static int choose_middles(const tg_linearised *linear, const tg_mode_set *modes, bool *passed,
                          tg_multipliers *spectra) {
    const int count = modes->count;
    int marked = 0;
    for (int first = 0, last = 1; last < count; last++) {
        if (!spectra[last].values)
            continue;
        int next = last + 1;
        while (next < count && !spectra[next].values)
            next++;
        int before = first - 1;
        while (before >= 0 && !spectra[before].values)
            before--;
        const int third =
            next < count && (before < 0 || next - last >= first - before) ? next : before;
        const bool alike =
            last - first > 1 && third >= 0 &&
            mu_of(linear, modes, last) <= NEAR * mu_of(linear, modes, first) &&
            are_alike((const tg_multipliers *[]){&spectra[first], &spectra[last], &spectra[third]});
        if (last - first > 1 && !alike) {
            passed[(first + last) / 2] = false;
            marked++;
        }
        first = last;
    }
    return marked;
}

/* Of many modes, those are found that bisection needs, and each of the rest takes a copy of the one
 * before. */
static bool find_by_bisection(const tg_linearised *linear, const tg_mode_set *modes,
                              tg_multipliers *spectra) {
    bool *passed = malloc((size_t)modes->count * sizeof *passed), enough_memory = passed != NULL;
    for (int m = 0; m < modes->count && passed; m++)
        passed[m] = m >= FIRST_MODES && m + 1 < modes->count;
    for (bool more = enough_memory; more;) {
        enough_memory = find_some(linear, modes, false, passed, spectra);
        memset(passed, true, (size_t)modes->count * sizeof *passed);
        more = enough_memory && choose_middles(linear, modes, passed, spectra);
    }
    for (int m = 1; m < modes->count && enough_memory; m++)
        enough_memory = spectra[m].values || copy_multipliers(&spectra[m - 1], &spectra[m]);
    free(passed);
    return enough_memory;
}

static bool is_in_order(const tg_linearised *linear, const tg_mode_set *modes) {
    for (int m = 1; m < modes->count; m++) {
        if (mu_of(linear, modes, m) < (1 - 1e-12) * mu_of(linear, modes, m - 1))
            return false;
    }
    return true;
}

bool tg_spectra_find(const tg_linearised *linear, const tg_mode_set *modes, bool thorough,
                     tg_multipliers *spectra) {
    memset(spectra, 0, (size_t)modes->count * sizeof *spectra);
    if (thorough || modes->count <= 2)
        return find_some(linear, modes, thorough, NULL, spectra);
    const double bound = 1.1 * tg_orbit_bound_mu(linear);
    tg_mode_set some = *modes;
    while (some.count > 1 && mu_of(linear, modes, some.count - 1) > bound)
        some.count--;
    return some.count > 3 * FIRST_MODES && is_in_order(linear, &some)
               ? find_by_bisection(linear, &some, spectra)
               : find_some(linear, &some, false, NULL, spectra);
}

/* How far a multiplier lies from the nearest of a list, or from 0, near which lists end. */
static double miss(double complex value, const tg_multipliers *other) {
    double least =
        isinf(creal(value)) ? other->count && isinf(creal(other->values[0])) ? 0 : 1 : cabs(value);
    for (int k = 0; k < other->count; k++)
        least = fmin(least, cabs(other->values[k] - value));
    return least / fmax(1, fmin(cabs(value), DBL_MAX));
}

/* Cuts the finer list at the first that has not settled. False if that one matters. */
static bool has_settled(const tg_multipliers *coarse, tg_multipliers *fine, bool first) {
    for (int k = 0; k < fine->count; k++) {
        if (miss(fine->values[k], coarse) <= TG_MULTIPLIER_ERROR)
            continue;
        const bool last = k + 1 == fine->count && k >= LEADING && cabs(fine->values[k]) < 1 - 1e-3;
        if (!last && (k == 0 || cabs(fine->values[k]) > (k >= LEADING ? WEIGHTY
                                                         : first      ? 0
                                                                      : SLIGHT)))
            return false;
        fine->count = k;
    }
    return true;
}

typedef struct {
    tg_orbit_equations *equations;
    const tg_mode_set *modes;
    tg_multipliers *best, *finer;
    bool *settled; /* by mode */
    tg_linearised linear;
} refinement;

/* True if every mode has now settled. */
static bool compare_on(refinement *r, const tg_orbit *orbit, bool first) {
    if (!tg_linearised_set(&r->linear, r->equations, orbit))
        return false;
    const bool found = find_some(&r->linear, r->modes, true, r->settled, r->finer);
    r->equations->out_of_memory |= !found;
    bool all = found;
    for (int m = 0; m < r->modes->count && found; m++) {
        if (r->settled[m])
            continue;
        const tg_multipliers coarse = r->best[m];
        r->settled[m] = has_settled(&coarse, &r->finer[m], first) || r->finer[m].doubt;
        r->best[m] = r->finer[m];
        r->finer[m] = coarse;
        all &= r->settled[m];
    }
    tg_spectra_free(r->finer, r->modes->count);
    return all;
}

static void refine(refinement *r, const tg_orbit *orbit) {
    tg_orbit *fine = NULL;
    for (int turn = 0; turn < MOST_HALVINGS && !r->equations->out_of_memory; turn++) {
        tg_orbit *finer = tg_orbit_refine(r->equations, fine ? fine : orbit, NULL, NULL);
        free(fine);
        fine = finer;
        if (!fine || compare_on(r, fine, turn == 0))
            break;
    }
    free(fine);
    for (int m = 0; m < r->modes->count; m++) {
        if (!r->settled[m] && !r->best[m].doubt)
            r->best[m].doubt = TG_UNSETTLED;
    }
}

tg_status tg_spectra_confirm(tg_orbit_equations *equations, const tg_orbit *orbit,
                             const tg_mode_set *modes, tg_multipliers *spectra, tg_error *error) {
    const size_t count = (size_t)modes->count;
    refinement r = {equations,
                    modes,
                    spectra,
                    calloc(count, sizeof(tg_multipliers)),
                    calloc(count, sizeof(bool)),
                    {0}};
    memset(spectra, 0, count * sizeof *spectra);
    const bool linear = r.finer && r.settled && tg_linearised_set(&r.linear, equations, orbit);
    equations->out_of_memory |=
        !r.finer || !r.settled || (linear && !tg_spectra_find(&r.linear, modes, true, spectra));
    if (linear && !equations->out_of_memory)
        refine(&r, orbit);
    tg_linearised_free(&r.linear);
    free(r.finer);
    free(r.settled);
    if (equations->out_of_memory)
        return TG_NO_MEMORY(error);
    return linear
               ? tg_orbit_equations_move(equations, orbit->values, error)
               : TG_FAIL(error, TG_INVALID, "the orbit has no multipliers: %s", equations->failure);
}

void tg_spectra_free(tg_multipliers *spectra, int count) {
    for (int m = 0; spectra && m < count; m++) {
        free(spectra[m].values);
        spectra[m] = (tg_multipliers){0};
    }
}
