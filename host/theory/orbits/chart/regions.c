#include "theory/orbits/chart/regions.h"

#include <math.h>

enum { SIDE = TG_PLANE_SIDE, NODES = TG_PLANE_NODES };

void tg_regions_clear(tg_regions *regions) {
    for (int node = 0; node < NODES; node++) {
        regions->cuts[node] = 0;
        regions->sources[node] = TG_UNREACHED;
    }
}

static bool come_close(const double a[2], const double b[2], const double c[2], const double d[2]) {
    double shares[2];
    return tg_chords_cross(a, b, c, d, shares) ||
           fmin(fmin(tg_place_to_chord(a, c, d), tg_place_to_chord(b, c, d)),
                fmin(tg_place_to_chord(c, a, b), tg_place_to_chord(d, a, b))) < TG_CURVE_MARGIN;
}

static void cut_along(tg_regions *regions, const double from[2], const double to[2]) {
    int first[2], last[2];
    for (int axis = 0; axis < 2; axis++) {
        first[axis] = (int)fmax((fmin(from[axis], to[axis]) - TG_CURVE_MARGIN) * (SIDE - 1), 0);
        last[axis] =
            (int)fmin((fmax(from[axis], to[axis]) + TG_CURVE_MARGIN) * (SIDE - 1), SIDE - 1);
    }
    for (int j = first[1]; j <= last[1]; j++) {
        for (int k = 2 * first[0]; k <= 2 * last[0] + 1; k++) {
            const int node = k / 2 + SIDE * j, way = 2 * (k % 2),
                      next = tg_plane_neighbour(node, way);
            if (next < 0)
                continue;
            double here[2], there[2];
            tg_plane_place(node, here);
            tg_plane_place(next, there);
            if (come_close(from, to, here, there)) {
                regions->cuts[node] |= (unsigned char)(1 << way);
                regions->cuts[next] |= (unsigned char)(1 << (way ^ 1));
            }
        }
    }
}

void tg_regions_cut(tg_regions *regions, const tg_family *family) {
    for (size_t n = 0; n < family->curves.count; n++) {
        const tg_mark *marks = family->curves.items[n].marks.items;
        for (size_t k = 1; k < family->curves.items[n].marks.count; k++)
            cut_along(regions, marks[k - 1].place, marks[k].place);
    }
}

int tg_regions_next(const tg_regions *regions, int node, int way) {
    return regions->cuts[node] >> way & 1 ? -1 : tg_plane_neighbour(node, way);
}

void tg_regions_flood(tg_regions *regions) {
    int count = 0;
    for (int node = 0; node < NODES; node++) {
        if (regions->sources[node] >= 0)
            regions->queue[count++] = node;
    }
    for (int n = 0; n < TG_PLANE_WAYS * count; n++) {
        const int node = regions->queue[n / TG_PLANE_WAYS],
                  next = tg_regions_next(regions, node, n % TG_PLANE_WAYS);
        if (next >= 0 && regions->sources[next] == TG_UNREACHED) {
            regions->sources[next] = regions->sources[node];
            regions->queue[count++] = next;
        }
    }
}
