#include "theory/orbits/chart/curve.h"

#include <math.h>

/* In radians. The ends of a chord differ by less. */
#define SAME_ANGLE 0.15

void tg_mark_free(tg_mark *mark) {
    free(mark->orbit);
    free(mark->last);
    free(mark->end.joined);
    mark->orbit = mark->last = mark->end.joined = NULL;
}

void tg_orbit_curve_free(tg_orbit_curve *curve) {
    for (size_t k = 0; k < curve->marks.count; k++)
        tg_mark_free(&curve->marks.items[k]);
    free(curve->marks.items);
}

void tg_family_free(tg_family *family) {
    for (size_t n = 0; n < family->curves.count; n++)
        tg_orbit_curve_free(&family->curves.items[n]);
    for (size_t k = 0; k < family->seeds.count; k++)
        tg_mark_free(&family->seeds.items[k]);
    free(family->curves.items);
    free(family->seeds.items);
}

bool tg_marks_alike(const tg_mark *a, const tg_mark *b) {
    /* The reason for an end on an edge is often unclear, and does not part the rim there. */
    if (a->last && fmax(tg_place_to_edge(a->place), tg_place_to_edge(b->place)) < TG_ON_EDGE)
        return true;
    bool alike = a->end.kind == b->end.kind && fabs(a->angle - b->angle) < SAME_ANGLE;
    const tg_orbit *first = a->end.joined, *second = b->end.joined;
    for (int s = 0; alike && first && second && s < first->species; s++)
        alike = (first->forms[s] == TG_AS_ABSENT) == (second->forms[s] == TG_AS_ABSENT);
    return alike;
}

double tg_place_distance(const double a[2], const double b[2]) {
    return sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]));
}

double tg_place_to_edge(const double place[2]) {
    return fmin(fmin(place[0], 1 - place[0]), fmin(place[1], 1 - place[1]));
}

double tg_place_to_chord(const double place[2], const double from[2], const double to[2]) {
    const double x = to[0] - from[0], y = to[1] - from[1],
                 along = ((place[0] - from[0]) * x + (place[1] - from[1]) * y) / (x * x + y * y),
                 share = along > 0 ? fmin(along, 1) : 0;
    return tg_place_distance(place, (double[]){from[0] + share * x, from[1] + share * y});
}

double tg_place_to_curve(const double place[2], const tg_orbit_curve *curve, const tg_mark *like) {
    const tg_mark *marks = curve->marks.items;
    double least = INFINITY;
    for (size_t k = 1; k < curve->marks.count; k++) {
        const double distance = tg_place_to_chord(place, marks[k - 1].place, marks[k].place);
        if (distance < least && (!like || tg_marks_alike(like, &marks[k - 1])))
            least = distance;
    }
    return least;
}

double tg_place_to_family(const double place[2], const tg_family *family, const tg_mark *like,
                          const tg_orbit_curve *except) {
    double least = INFINITY;
    for (size_t n = 0; n < family->curves.count; n++) {
        if (&family->curves.items[n] != except)
            least = fmin(least, tg_place_to_curve(place, &family->curves.items[n], like));
    }
    return least;
}

bool tg_chords_cross(const double a[2], const double b[2], const double c[2], const double d[2],
                     double shares[2]) {
    const double first[] = {b[0] - a[0], b[1] - a[1]}, second[] = {d[0] - c[0], d[1] - c[1]},
                 gap[] = {c[0] - a[0], c[1] - a[1]},
                 area = first[0] * second[1] - first[1] * second[0];
    shares[0] = (gap[0] * second[1] - gap[1] * second[0]) / area;
    shares[1] = (gap[0] * first[1] - gap[1] * first[0]) / area;
    return shares[0] >= 0 && shares[0] <= 1 && shares[1] >= 0 && shares[1] <= 1;
}
