/* Newton's method and a new mesh take turns, until the mesh that the orbit asks for is the one that
 * it has. */
#include "theory/orbits/solve/corrector.h"

#include "theory/orbits/solve/kinks.h"
#include "theory/orbits/solve/march.h"
#include "theory/orbits/solve/mesh.h"
#include "theory/orbits/solve/metric.h"
#include "theory/orbits/solve/newton.h"
#include "theory/orbits/solve/resolution.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_MESHES = 24, MOST_SPREADS = 2, MOST_ROUGH_PIECES = 40 };
enum { MOST_POLISHED = 200 }; /* pieces, so that there is still room to confirm the multipliers */

#define TOO_WIDE 1.35 /* times the wanted width */
#define TOO_MANY 1.4  /* times the pieces of a new mesh */

typedef struct {
    tg_orbit_equations *equations;
    tg_newton_plan plan;
    bool adapts;
    int spreads; /* so far. After a few, pieces are only split, so that the meshes cannot alternate.
                  */
} correction;

/* Whether the mesh will do. If not, `next` is the orbit on a better one, or NULL if there is none.
 */
static bool review_widths(correction *c, const tg_orbit *orbit, const tg_breaks *kinks,
                          tg_orbit **next) {
    double *widths = tg_orbit_wanted_widths(c->equations, orbit, 0);
    if (!widths)
        return false;
    bool fine = true;
    double wanted = 0;
    for (int k = 0; k < orbit->pieces; k++) {
        fine &= tg_orbit_width(orbit, k) <= TOO_WIDE * widths[k];
        wanted += tg_orbit_width(orbit, k) / widths[k];
    }
    if (!fine && c->spreads >= MOST_SPREADS) {
        for (int k = 0; k < orbit->pieces; k++)
            widths[k] *= tg_orbit_width(orbit, k) <= TOO_WIDE * widths[k] ? TOO_WIDE : 1;
        *next = tg_mesh_split(c->equations, orbit, widths);
    } else if (!fine || (c->spreads < MOST_SPREADS && orbit->pieces > TOO_MANY * wanted)) {
        *next = tg_mesh_spread(c->equations, orbit, kinks, widths);
        c->spreads++;
    }
    free(widths);
    if (fine && *next && orbit->pieces <= TOO_MANY * (*next)->pieces) {
        free(*next);
        *next = NULL;
    }
    return fine && !*next;
}

static bool review(correction *c, const tg_orbit *orbit, tg_orbit **next) {
    tg_breaks kinks = {0};
    bool good = tg_orbit_find_kinks(c->equations, orbit, &kinks) &&
                (!c->adapts || review_widths(c, orbit, &kinks, next));
    if (good && !tg_mesh_fits(orbit, &kinks)) {
        *next = tg_mesh_refit(c->equations, orbit, &kinks);
        good = false;
    }
    free(kinks.items);
    return good;
}

/* A jump in the reactions is the likely cause, if the last guess crosses one. */
static void explain_failure(tg_orbit_equations *equations, tg_orbit *orbit) {
    tg_breaks kinks = {0};
    if (equations->switches.count && tg_orbit_equations_take(equations, orbit))
        tg_orbit_find_kinks(equations, orbit, &kinks);
    free(kinks.items);
}

/* Takes over the guess, which may be NULL. */
static tg_orbit *correct(correction c, tg_orbit *orbit) {
    for (int mesh = 0; orbit && mesh < MOST_MESHES; mesh++) {
        const tg_newton_outcome outcome = tg_orbit_newton(c.equations, orbit, &c.plan);
        tg_orbit *next = NULL;
        if (outcome == TG_CONVERGED && review(&c, orbit, &next))
            return orbit;
        if (outcome == TG_OFF_MESH)
            next = tg_mesh_refit(c.equations, orbit, NULL);
        if (outcome == TG_DIVERGED)
            explain_failure(c.equations, orbit);
        free(orbit);
        orbit = next;
    }
    if (orbit)
        c.equations->failure = TG_TOO_SHARP;
    free(orbit);
    return NULL;
}

/* A copy at other parameters, on a mesh that fits them. */
static tg_orbit *moved_to(tg_orbit_equations *equations, const tg_orbit *orbit,
                          const double values[2]) {
    tg_orbit *copy = tg_orbit_copy(orbit), *moved = NULL;
    equations->out_of_memory |= !copy;
    if (copy)
        memcpy(copy->values, values, (size_t)equations->varied->count * sizeof *values);
    if (copy && tg_orbit_equations_take(equations, copy)) {
        if (tg_mesh_move(equations, copy)) {
            tg_orbit_resample(orbit, copy, copy->y);
            return copy;
        }
        moved = tg_mesh_refit(equations, copy, NULL);
    }
    free(copy);
    return moved;
}

tg_orbit *tg_orbit_solve(tg_orbit_equations *equations, const tg_orbit *guess,
                         const double values[2]) {
    return correct((correction){equations, {.most_turns = 15}, true, 0},
                   moved_to(equations, guess, values));
}

/* Takes out of a chord the part that only shifts a cycle's phase. No correction undoes that part,
 * so it would build up from secant to secant, until a walk did nothing but turn the cycle round. */
static void drop_phase_shift(const tg_orbit_equations *equations, const tg_orbit *cycle,
                             tg_chord *chord) {
    double along = 0, square = DBL_MIN;
    for (int s = 0; s < cycle->species; s++) {
        const double scale = pow(tg_orbit_yardstick(equations, cycle, s), -2);
        for (int place = 0; place < cycle->pieces * TG_NODES; place++) {
            const int piece = place / TG_NODES, node = place % TG_NODES;
            const double *y = tg_orbit_nodes(cycle, piece, s), slope = tg_basis_slope(y, node),
                         weight = scale * tg_basis_weights[node] * slope;
            along += weight * chord->y[y - cycle->y + node];
            square += weight * slope / tg_orbit_width(cycle, piece);
        }
    }
    for (int place = 0; place < cycle->pieces * cycle->variables; place++) {
        const int piece = place / cycle->variables;
        const double *y = tg_orbit_nodes(cycle, piece, place % cycle->variables);
        for (int node = 0; node < TG_NODES; node++)
            chord->y[y - cycle->y + node] -=
                along / square * tg_basis_slope(y, node) / tg_orbit_width(cycle, piece);
    }
}

tg_orbit *tg_orbit_blend(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                         double share, const double *values) {
    const double own[] = {to->values[0] + (share - 1) * (to->values[0] - from->values[0]),
                          to->values[1] + (share - 1) * (to->values[1] - from->values[1])};
    tg_orbit *blend = moved_to(equations, to, values ? values : own);
    tg_chord chord = {0};
    if (!blend || !tg_chord_find(equations, from, to, blend, &chord)) {
        free(chord.y);
        free(blend);
        return NULL;
    }
    if (!equations->forced && !chord.shifts && share > 1)
        drop_phase_shift(equations, blend, &chord);
    for (size_t k = 0; k < tg_orbit_size(blend); k++)
        blend->y[k] += (share - 1) * chord.y[k];
    bool in_order = true;
    for (int k = 1; k <= blend->pieces && chord.shifts; k++) {
        blend->edges[k] += (share - 1) * chord.shifts[k];
        in_order &= blend->edges[k] > blend->edges[k - 1];
    }
    blend->period *= exp((share - 1) * chord.log_period);
    free(chord.y);
    if (in_order)
        return blend;
    equations->failure = TG_ABRUPT;
    free(blend);
    return NULL;
}

tg_orbit *tg_orbit_between(tg_orbit_equations *equations, const tg_orbit *from, const tg_orbit *to,
                           double share) {
    return correct((correction){equations, {.from = from, .to = to, .most_turns = 7}, true, 0},
                   tg_orbit_blend(equations, from, to, share, NULL));
}

tg_orbit *tg_orbit_refine(tg_orbit_equations *equations, const tg_orbit *orbit,
                          const tg_orbit *from, const tg_orbit *to) {
    if (tg_orbit_equations_move(equations, orbit->values, NULL) != TG_OK)
        return NULL;
    return correct((correction){equations, {.from = from, .to = to, .most_turns = 10}, false, 0},
                   tg_mesh_split(equations, orbit, NULL));
}

tg_orbit *tg_orbit_polish(tg_orbit_equations *equations, tg_orbit *orbit) {
    for (int turn = 0; turn < 3 && orbit && orbit->pieces <= MOST_POLISHED; turn++) {
        tg_orbit *finer = tg_orbit_refine(equations, orbit, NULL, NULL);
        const double change = finer ? tg_orbit_distance(equations, orbit, finer) : 0;
        const bool better = change > 1e-9 && change < 1e-4;
        free(better ? orbit : finer);
        orbit = better ? finer : orbit;
        if (!better || change < 1e-8)
            break;
    }
    return orbit;
}

/* No piece is wider than the guess's own. */
static tg_orbit *on_rough_mesh(tg_orbit_equations *equations, const tg_orbit *guess) {
    tg_orbit *orbit = moved_to(equations, guess, guess->values);
    for (int mesh = 0; orbit && mesh < MOST_MESHES; mesh++) {
        double *widths = tg_orbit_wanted_widths(equations, orbit, 1.0 / MOST_ROUGH_PIECES);
        bool fine = widths != NULL;
        for (int k = 0; widths && k < orbit->pieces; k++) {
            fine &= tg_orbit_width(orbit, k) <= TOO_WIDE * widths[k];
            widths[k] = fmin(widths[k], fmax(tg_orbit_width(guess, 0), 1.0 / MOST_ROUGH_PIECES));
        }
        tg_orbit *next = widths && !fine ? tg_mesh_spread(equations, orbit, NULL, widths) : NULL;
        free(widths);
        if (fine)
            break;
        free(orbit);
        orbit = next;
    }
    return orbit;
}

tg_orbit *tg_orbit_approach(tg_orbit_equations *equations, const tg_orbit *guess, tg_approach how) {
    tg_orbit *orbit = on_rough_mesh(equations, guess);
    const tg_newton_plan plan = {
        .most_turns = how.relax ? 80 : 20, .relax = how.relax, .rough = true};
    const bool marched = orbit && (!how.periods || tg_orbit_march(equations, &orbit, how.periods));
    if (!orbit || (marched && tg_orbit_newton(equations, orbit, &plan) == TG_CONVERGED))
        return orbit;
    explain_failure(equations, orbit);
    free(orbit);
    return NULL;
}
