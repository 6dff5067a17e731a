/* A mode has one number of unstable multipliers in each region that its curves bound, so a node
 * takes that from the nearest sample in its region. Growth and frequency are interpolated between
 * the regular samples. A node for which either fails becomes a sample itself. */
#include "theory/orbits/chart/maps.h"

#include "base/error.h"

#include <math.h>

enum { SIDE = TG_PLANE_SIDE, NODES = TG_PLANE_NODES, SPACING = TG_SAMPLE_SPACING };
enum { MOST_BOXES = 3 /* for one mode at a time, since one curve may explain many samples */ };

#define NEUTRAL_GAP 1e-6 /* a sample this near the circle may have either count */
#define SAME_ANGLE                                                                                 \
    0.5 /* largest multipliers that differ by more are taken to be different ones                  \
         */

static void divide(tg_samples *samples, const tg_family *families, int mode) {
    tg_regions *regions = &samples->regions;
    tg_regions_clear(regions);
    for (int kind = 0; kind < TG_CURVE_KINDS; kind++)
        tg_regions_cut(regions, &families[TG_CURVE_KINDS * mode + kind]);
    for (int node = 0; node < NODES; node++) {
        if (!samples->guesses[node] || samples->failed[node])
            regions->sources[node] = TG_BARRED;
        else if (samples->modes[node])
            regions->sources[node] = node;
    }
    tg_regions_flood(regions);
}

/* The sample that speaks for a node, or NULL. */
static tg_sample *source_of(const tg_samples *samples, int node, int mode) {
    const int source = node < 0 ? TG_UNREACHED : samples->regions.sources[node];
    return source < 0 ? NULL : &samples->modes[source][mode];
}

static bool is_clear(const tg_sample *sample) {
    return sample && fmin(sample->gaps[0], sample->gaps[1]) > NEUTRAL_GAP;
}

bool tg_maps_check(tg_samples *samples, const tg_family *families, tg_net *net) {
    bool agree = true;
    for (int m = 0; m < net->sheet->mode_count; m++) {
        divide(samples, families, m);
        for (int k = 0, boxes = 0; k < TG_PLANE_WAYS * NODES; k++) {
            const int node = k / TG_PLANE_WAYS,
                      next = tg_regions_next(&samples->regions, node, k % TG_PLANE_WAYS);
            tg_sample *own = source_of(samples, node, m), *other = source_of(samples, next, m);
            if (!is_clear(own) || !is_clear(other) || own->unstable == other->unstable)
                continue;
            agree = false;
            if (own->suspected || other->suspected || boxes++ >= MOST_BOXES)
                continue;
            own->suspected = true;
            tg_net_add_box(net, samples->orbits[samples->regions.sources[node]], TG_SAMPLE_SHARE, m,
                           true);
        }
    }
    return agree;
}

/* A mode's largest exponent between four regular samples; NaN if one of them has none. The
 * frequency comes from those whose multiplier is like that of the node's own source. */
static double complex interpolate(const tg_samples *samples, int node, int mode) {
    const int i = node % SIDE % SPACING, j = node / SIDE % SPACING;
    const tg_sample *source = source_of(samples, node, mode);
    double growth = 0, frequency = 0, total = 0;
    for (int k = 0; k < 4; k++) {
        const double weight =
            (double)((k % 2 ? i : SPACING - i) * (k / 2 ? j : SPACING - j)) / (SPACING * SPACING);
        if (weight == 0)
            continue;
        const tg_sample *modes =
            samples->modes[node - i + SPACING * (k % 2) + SIDE * (SPACING * (k / 2) - j)];
        if (!modes)
            return NAN;
        growth += weight * creal(modes[mode].exponent);
        if (fabs(modes[mode].angle - source->angle) < SAME_ANGLE) {
            frequency += weight * cimag(modes[mode].exponent);
            total += weight;
        }
    }
    return total > 0 ? CMPLX(growth, frequency / total) : CMPLX(NAN, NAN);
}

static void enter(tg_orbit_maps *maps, int node, int mode, double complex exponent) {
    maps->stable[node] = 0;
    if (creal(exponent) > 0 && !(creal(exponent) <= maps->growth[node])) {
        maps->growth[node] = creal(exponent);
        maps->frequency[node] = cimag(exponent);
        maps->fastest[node] = mode;
    }
}

static bool is_buried(const tg_samples *samples, int node, int mode) {
    static const int ROUND_THE_CELL[] = {0, 2, 1, 3};
    for (int k = 0; k < 4 && node >= 0; k++) {
        const tg_sample *source = source_of(samples, node, mode);
        node = source && source->unstable
                   ? tg_regions_next(&samples->regions, node, ROUND_THE_CELL[k])
                   : -1;
    }
    return node >= 0;
}

/* `unsure` gets the nodes in a region of the mode that has no sample. */
static void enter_mode(tg_orbit_maps *maps, tg_samples *samples, int mode, bool *unsure) {
    for (int node = 0; node < NODES; node++) {
        const tg_sample *source = source_of(samples, node, mode);
        unsure[node] |= !source;
        if (!source || !source->unstable)
            continue;
        const double complex exponent = interpolate(samples, node, mode);
        samples->wanted[node] |= isnan(creal(exponent));
        enter(maps, node, mode, exponent);
        maps->buried[node] |= is_buried(samples, node, mode);
    }
}

static void reset(tg_orbit_maps *maps, const tg_samples *samples, int node) {
    maps->stable[node] = samples->guesses[node] && !samples->failed[node] ? 1 : NAN;
    maps->fastest[node] = maps->growth[node] = maps->frequency[node] = NAN;
}

tg_status tg_maps_fill(tg_orbit_maps *maps, tg_samples *samples, const tg_family *families,
                       tg_sheet *sheet, tg_error *error) {
    bool unsure[NODES] = {0};
    for (int node = 0; node < NODES; node++)
        reset(maps, samples, node);
    for (int m = 0; m < sheet->mode_count; m++) {
        divide(samples, families, m);
        enter_mode(maps, samples, m, unsure);
    }
    for (int node = 0; node < NODES; node++)
        samples->wanted[node] |=
            isnan(maps->growth[node]) && (unsure[node] || maps->stable[node] == 0);
    TG_TRY(tg_samples_take(samples, sheet, error));
    for (int node = 0; node < NODES; node++) {
        const tg_sample *modes = samples->guesses[node] ? samples->modes[node] : NULL;
        if (modes || samples->failed[node])
            reset(maps, samples, node);
        for (int m = 0; modes && m < sheet->mode_count; m++) {
            if (modes[m].unstable)
                enter(maps, node, m, modes[m].exponent);
        }
    }
    return TG_OK;
}
