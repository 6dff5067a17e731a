/* The orbit exists at the nodes that a line of the net covers, and at those that are joined to them
 * without crossing a rim. A node of the lattice that no line covers bars the way, so a gap in a rim
 * can spoil one cell at most. */
#include "theory/orbits/chart/samples.h"

#include "base/error.h"

#include <math.h>

enum { SIDE = TG_PLANE_SIDE, NODES = TG_PLANE_NODES, MOST_HOLES = 16 };

/* As shares of the ranges: how near to its end the orbit is taken to exist, and how near to a rim
 * it may fail to be found. */
#define AT_END 1e-6
#define BESIDE_RIM 1e-3

tg_sample tg_sample_of(const tg_multipliers *found, double period) {
    const int unstable = found->unstable;
    const bool any = found->count > 0 && found->values[0] != 0;
    return (tg_sample){unstable,
                       {-expm1(tg_multipliers_level(found, unstable, NULL)),
                        unstable ? -expm1(-tg_multipliers_level(found, unstable - 1, NULL)) : 1},
                       any ? tg_floquet_exponent(found->values[0], period) : CMPLX(NAN, NAN),
                       any ? fabs(carg(found->values[0])) : 0,
                       false};
}

static bool is_on_lattice(int row) {
    return row == tg_net_row((row * TG_NET_CELLS + SIDE / 2) / (SIDE - 1));
}

static bool crosses_rim(const tg_family *rims, const double from[2], const double to[2]) {
    double shares[2];
    for (size_t n = 0; n < rims->curves.count; n++) {
        const tg_mark *marks = rims->curves.items[n].marks.items;
        for (size_t k = 1; k < rims->curves.items[n].marks.count; k++) {
            if (tg_chords_cross(from, to, marks[k - 1].place, marks[k].place, shares))
                return true;
        }
    }
    return false;
}

/* A line through the start may pass between the nodes, and then serves the nearest. */
static void add_sources(tg_samples *samples, const tg_net *net, const tg_line *line,
                        const tg_family *rims) {
    const int axis = line->axis, beside = (int)lround(line->start[!axis] * (SIDE - 1));
    const tg_path_end *ends = line->path.ends;
    const double low = line->covers.low + (ends[0].kind == TG_GOES_ON ? 0 : AT_END),
                 high = line->covers.high - (ends[1].kind == TG_GOES_ON ? 0 : AT_END);
    for (int k = 0; k < SIDE; k++) {
        const int node = axis ? beside + SIDE * k : k + SIDE * beside;
        double place[2], foot[] = {line->start[0], line->start[1]};
        tg_plane_place(node, place);
        foot[axis] = place[axis];
        if (samples->guesses[node] || place[axis] < low || place[axis] > high ||
            (tg_place_distance(foot, place) > AT_END &&
             (is_on_lattice(beside) || crosses_rim(rims, foot, place))))
            continue;
        samples->guesses[node] = tg_line_orbit(net, line, place[axis]);
        samples->regions.sources[node] = node;
    }
}

void tg_samples_spread(tg_samples *samples, const tg_net *net, const tg_family *rims) {
    tg_regions *regions = &samples->regions;
    tg_regions_clear(regions);
    tg_regions_cut(regions, rims);
    for (int node = 0; node < NODES; node++) {
        samples->guesses[node] = NULL;
        if (is_on_lattice(node % SIDE) || is_on_lattice(node / SIDE))
            regions->sources[node] = TG_BARRED;
    }
    for (size_t n = 0; n < net->followed; n++) {
        const tg_line *line = &net->lines.items[n];
        if (line->mode == TG_EVERY_MODE && line->path.orbits.count)
            add_sources(samples, net, line, rims);
    }
    tg_regions_flood(regions);
    for (int node = 0; node < NODES; node++) {
        if (regions->sources[node] >= 0)
            samples->guesses[node] = samples->guesses[regions->sources[node]];
        samples->wanted[node] |=
            node % SIDE % TG_SAMPLE_SPACING == 0 && node / SIDE % TG_SAMPLE_SPACING == 0;
    }
}

typedef struct {
    tg_samples *samples;
    TG_LIST(int) nodes;
} sampling;

static tg_status take_sample(void *context, const tg_worker *worker, size_t item, tg_error *error) {
    const sampling *job = context;
    tg_samples *samples = job->samples;
    const int node = job->nodes.items[item], count = worker->sheet->mode_count;
    double place[2];
    tg_plane_place(node, place);
    tg_multipliers *spectra = calloc((size_t)count, sizeof *spectra);
    tg_sample *modes = calloc((size_t)count, sizeof *modes);
    tg_orbit *orbit = tg_worker_carry(worker, samples->guesses[node], place);
    const tg_status status = spectra && modes ? TG_OK : TG_NO_MEMORY(error);
    if (status == TG_OK && orbit && tg_worker_spectra(worker, orbit, 0, count, spectra)) {
        for (int m = 0; m < count; m++) {
            modes[m] = tg_sample_of(&spectra[m], orbit->period);
            tg_sheet_doubt(worker->sheet, spectra[m].doubt);
        }
        samples->modes[node] = modes;
        samples->orbits[node] = orbit;
    } else {
        samples->failed[node] = true;
        free(modes);
        free(orbit);
    }
    if (spectra)
        tg_spectra_free(spectra, count);
    free(spectra);
    return status;
}

tg_status tg_samples_take(tg_samples *samples, tg_sheet *sheet, tg_error *error) {
    sampling job = {samples, {0}};
    for (int node = 0; node < NODES; node++) {
        if (samples->wanted[node] && samples->guesses[node] && !samples->modes[node] &&
            !samples->failed[node])
            TG_APPEND(&job.nodes, node);
    }
    const tg_status status = job.nodes.failed
                                 ? TG_NO_MEMORY(error)
                                 : tg_sheet_each(sheet, job.nodes.count, take_sample, &job, error);
    free(job.nodes.items);
    return status;
}

bool tg_sample_is_lost(const tg_samples *samples, const tg_family *rims, int node) {
    double place[2];
    tg_plane_place(node, place);
    return samples->failed[node] && samples->guesses[node] &&
           tg_place_to_family(place, rims, NULL, NULL) > BESIDE_RIM;
}

void tg_samples_seek_holes(const tg_samples *samples, const tg_family *rims, tg_net *net) {
    for (int node = 0, boxes = 0; node < NODES && boxes < MOST_HOLES; node++) {
        for (int way = 0; way < TG_PLANE_WAYS && tg_sample_is_lost(samples, rims, node); way++) {
            int next = node;
            for (int k = 0; k < TG_SAMPLE_SPACING && next >= 0; k++)
                next = tg_plane_neighbour(next, way);
            if (next >= 0 && samples->orbits[next]) {
                tg_net_add_box(net, samples->orbits[next], TG_SAMPLE_SHARE, TG_NO_MODE, false);
                boxes++;
                break;
            }
        }
    }
}

void tg_samples_free(tg_samples *samples) {
    for (int node = 0; node < NODES; node++) {
        free(samples->orbits[node]);
        free(samples->modes[node]);
    }
}
