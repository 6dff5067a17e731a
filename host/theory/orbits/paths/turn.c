/* Successive parabolas through the parameter's values, against the distance along the branch. */
#include "theory/orbits/paths/turn.h"

#include "theory/orbits/solve/corrector.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>

enum { MOST_PARABOLAS = 24 };

static double value_of(const tg_orbit_equations *equations, const tg_orbit *orbit) {
    return orbit->values[equations->axis];
}

typedef struct {
    double back, on;      /* from the middle one to the others */
    double curve, offset; /* half the second derivative, and the way on from there to the vertex */
} parabola;

static parabola parabola_of(tg_orbit_equations *equations, tg_orbit *const three[3]) {
    const double back = tg_orbit_distance(equations, three[0], three[1]),
                 on = tg_orbit_distance(equations, three[1], three[2]),
                 middle = value_of(equations, three[1]),
                 slopes[] = {(middle - value_of(equations, three[0])) / back,
                             (value_of(equations, three[2]) - middle) / on},
                 curve = (slopes[1] - slopes[0]) / (back + on);
    return (parabola){back, on, curve, -(slopes[0] + curve * back) / (2 * curve)};
}

/* The orbit nearer to the turn than the middle one of three, or NULL if that is near enough. `side`
 * gets 0 if it lies before the middle one, and 2 if after. */
static tg_orbit *try_parabola(tg_orbit_equations *equations, tg_orbit *const three[3], int *side) {
    const parabola fit = parabola_of(equations, three);
    const double back = fit.back, on = fit.on, curve = fit.curve, offset = fit.offset;
    if (!(fabs(curve) * offset * offset >
          1e-12 * tg_orbit_span(equations, value_of(equations, three[1]))) &&
        fmax(back, on) < 2e-3)
        return NULL;
    /* A far end would keep the parabolas from closing in, so it is drawn in first. */
    const bool lopsided = fabs(offset) < 0.02 * fmax(back, on) && fmax(back, on) >= 2e-3;
    /* The aim falls short. At a pitchfork's very turn, Newton's method finds the other branch. */
    const double way = !lopsided ? 0.85 * offset : back > on ? -0.1 * back : 0.1 * on;
    *side = way < 0 ? 0 : 2;
    return way < 0 ? tg_orbit_between(equations, three[0], three[1], 1 + way / back)
                   : tg_orbit_between(equations, three[1], three[2], way / on);
}

double tg_turn_foresee(tg_orbit_equations *equations, tg_orbit *const three[3]) {
    const parabola fit = parabola_of(equations, three);
    return fit.offset - fit.on;
}

void tg_turn_locate(tg_orbit_equations *equations, tg_orbit *outer[3]) {
    tg_orbit *three[] = {outer[0], outer[1], outer[2]};
    const double sign = value_of(equations, three[1]) > value_of(equations, three[0]) ? 1 : -1;
    for (int turn = 0, side = 0; turn < MOST_PARABOLAS; turn++) {
        tg_orbit *found = try_parabola(equations, three, &side);
        if (!found)
            break;
        const bool better =
            sign * value_of(equations, found) > sign * value_of(equations, three[1]);
        const int replaced = better ? 2 - side : side;
        if (three[replaced] != outer[replaced])
            free(three[replaced]);
        three[replaced] = better ? three[1] : found;
        three[1] = better ? found : three[1];
    }
    for (int side = 0; side <= 2; side += 2) {
        if (three[side] != outer[side])
            free(three[side]);
    }
    outer[1] = three[1];
}
