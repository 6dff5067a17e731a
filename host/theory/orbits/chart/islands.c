/* An island lies where a multiplier just reaches the unit circle. So from each regular sample at
 * which one is nearer to the circle than at all its neighbours, a pattern search goes on toward the
 * circle. It moves to the best of the eight places around it, and halves its stride when it has
 * none better. It gives up once the gap is more than the slopes around it could close.
 *
 * A multiplier nears the circle at a rim too. So the same search finds a small hole in the orbit's
 * region. */
#include "theory/orbits/chart/islands.h"

#include "base/error.h"

#include <math.h>

enum { SIDE = TG_PLANE_SIDE, SPACING = TG_SAMPLE_SPACING, AROUND = 8, MOST_MOVES = 16 };

#define FLAT 1e-6 /* gaps that differ by less may differ by the mesh's error alone */

static const int OFFSETS[AROUND][2] = {{1, 0},  {0, 1},  {1, 1},   {-1, 1},
                                       {-1, 0}, {0, -1}, {-1, -1}, {1, -1}};

typedef struct {
    int node, mode;
    int side;         /* of the circle, as a place in a sample's `gaps` */
    tg_orbit *inside; /* the island that it led to, or beside the hole; else NULL */
    bool meets_hole;
} climb;

typedef struct {
    const tg_samples *samples;
    TG_LIST(climb) list;
} climbs;

/* A parabola comes nearer than its best sample by a quarter of the rise to its worst, at most. */
static bool may_reach(double gap, double worst) {
    return worst - gap > FLAT && gap < (worst - gap) / 2;
}

/* Of equal samples, as along a ridge, only the last counts. */
static bool is_promising(const tg_samples *samples, climb start) {
    const tg_sample *own = &samples->modes[start.node][start.mode];
    double worst = 0;
    for (int k = 0; k < AROUND; k++) {
        const int i = start.node % SIDE + SPACING * OFFSETS[k][0],
                  j = start.node / SIDE + SPACING * OFFSETS[k][1];
        if (i < 0 || i >= SIDE || j < 0 || j >= SIDE)
            continue;
        if (!samples->modes[i + SIDE * j])
            return false;
        const tg_sample *other = &samples->modes[i + SIDE * j][start.mode];
        if (other->unstable != own->unstable ||
            other->gaps[start.side] < own->gaps[start.side] + (k < AROUND / 2 ? FLAT : -FLAT))
            return false;
        worst = fmax(worst, other->gaps[start.side]);
    }
    return own->gaps[start.side] > FLAT && may_reach(own->gaps[start.side], worst);
}

/* The orbit at a place, and its gap. That is negative where the multiplier has crossed. */
static tg_orbit *probe(const tg_worker *worker, climb *own, int unstable, const tg_orbit *near,
                       const double place[2], double *gap) {
    tg_orbit *orbit = tg_place_to_edge(place) >= 0 ? tg_worker_carry(worker, near, place) : NULL;
    own->meets_hole |= !orbit && tg_place_to_edge(place) > 0;
    tg_multipliers found = {0};
    *gap = NAN;
    if (orbit && tg_worker_spectra(worker, orbit, own->mode, 1, &found))
        *gap =
            found.unstable == unstable ? tg_sample_of(&found, orbit->period).gaps[own->side] : -1;
    tg_spectra_free(&found, 1);
    return orbit;
}

static tg_status ascend(void *context, const tg_worker *worker, size_t item, tg_error *error) {
    (void)error;
    const climbs *job = context;
    climb *own = &job->list.items[item];
    const tg_sample *start = &job->samples->modes[own->node][own->mode];
    tg_orbit *best = tg_worker_copy(worker, job->samples->orbits[own->node]);
    double least = start->gaps[own->side], stride = TG_SAMPLE_SHARE / 2, worst = 1, middle[2];
    for (int move = 0;
         best && least > 0 && move < MOST_MOVES && (move == 0 || may_reach(least, worst)); move++) {
        const double before = least;
        tg_sheet_place(worker->sheet, best, middle);
        worst = least;
        for (int k = 0; k < AROUND && least > 0; k++) {
            const double place[] = {middle[0] + stride * OFFSETS[k][0],
                                    middle[1] + stride * OFFSETS[k][1]};
            double gap;
            tg_orbit *orbit = probe(worker, own, start->unstable, best, place, &gap);
            if (gap < least) {
                free(best);
                best = orbit;
            } else {
                free(orbit);
            }
            least = fmin(least, gap);
            worst = fmax(worst, gap);
        }
        stride /= least < before ? 1 : 2;
    }
    if (least < 0 || own->meets_hole)
        own->inside = best;
    else
        free(best);
    return TG_OK;
}

tg_status tg_islands_find(const tg_samples *samples, tg_net *net, tg_error *error) {
    climbs job = {samples, {0}};
    for (int node = 0; node < TG_PLANE_NODES; node++) {
        for (int k = 0; samples->modes[node] && k < 2 * net->sheet->mode_count; k++) {
            const climb start = {node, k / 2, k % 2, NULL, false};
            if (is_promising(samples, start))
                TG_APPEND(&job.list, start);
        }
    }
    const tg_status status = job.list.failed
                                 ? TG_NO_MEMORY(error)
                                 : tg_sheet_each(net->sheet, job.list.count, ascend, &job, error);
    for (size_t n = 0; n < job.list.count; n++) {
        if (job.list.items[n].inside)
            tg_net_add_box(net, job.list.items[n].inside, TG_SAMPLE_SHARE, job.list.items[n].mode,
                           true);
        free(job.list.items[n].inside);
    }
    free(job.list.items);
    return status;
}
