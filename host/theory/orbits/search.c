/* For each set of species that can be absent together, Newton's method starts from the history and
 * from where a short run of that leads, from scattered densities about the orbits that are known,
 * and from halfway between those. */
#include "theory/orbits/search.h"

#include "base/error.h"
#include "theory/orbits/core/forms.h"
#include "theory/orbits/floquet/multipliers.h"
#include "theory/orbits/solve/corrector.h"
#include "theory/orbits/solve/metric.h"

#include <math.h>
#include <string.h>

enum { MOST_MORTALS = 6, SCATTERED = 12, MOST_ALIKE = 24 };
enum { SHORT_RUN = 24 }; /* periods, in which an orbit that attracts can show itself */

typedef struct {
    tg_orbit_equations *equations;
    const double *values;
    tg_orbits *found;
    bool *gone, *spare;
    double *start, *state; /* by species */
    size_t first;          /* of the orbits with the present set of species */
} search;

/* Whether an orbit is of the kind that is sought: no species that is taken for present has gone,
 * and none is negative that cannot be. */
static bool is_proper(search *s, const tg_orbit *orbit, double undershoot) {
    tg_orbit_equations *equations = s->equations;
    for (int k = 0; k < orbit->species; k++) {
        const double peak = tg_orbit_peak(orbit, k), least = 1e-10 * equations->sizes[k];
        const bool plain = orbit->forms[k] == TG_AS_DENSITY;
        s->spare[k] = s->gone[k] || (plain && peak < least);
        if (plain && equations->natures[k] != TG_SIGNED &&
            tg_orbit_spread(orbit, k).low < -undershoot * peak - least)
            return false;
    }
    tg_orbit_keep_absent(equations, s->spare);
    return memcmp(s->spare, s->gone, (size_t)orbit->species * sizeof(bool)) == 0;
}

static bool is_known(const search *s, const tg_orbit *orbit) {
    for (size_t k = s->first; k < s->found->list.count; k++) {
        if (tg_orbit_distance(s->equations, s->found->list.items[k], orbit) < 1e-6)
            return true;
    }
    return false;
}

/* Frees the guess, which may be NULL. */
static void try_guess(search *s, tg_orbit *guess, tg_approach how) {
    tg_orbit_equations *equations = s->equations;
    const bool room = s->found->list.count < s->first + MOST_ALIKE;
    tg_orbit *rough = guess && room ? tg_orbit_approach(equations, guess, how) : NULL;
    const bool fresh = rough && is_proper(s, rough, 0.3) && !is_known(s, rough);
    tg_orbit *orbit = fresh ? tg_orbit_solve(equations, rough, s->values) : NULL;
    const char *failure = orbit || (rough && !fresh) ? "" : equations->failure;
    if (failure && strcmp(failure, TG_CROSSES_JUMP) == 0 && (rough || how.relax || how.periods))
        s->found->doubt =
            "an orbit seems to cross a jump in the reactions, which the theory cannot "
            "follow; write the switch as a steep smooth function";
    else if (failure && strcmp(failure, TG_TOO_SHARP) == 0)
        s->found->doubt = "an orbit seems too sharp, or its period too long, for the finest mesh";
    else if (!room)
        s->found->doubt = "there are too many orbits to list, as where they form a line";
    orbit = orbit && !is_known(s, orbit) ? tg_orbit_polish(equations, orbit) : orbit;
    if (orbit && is_proper(s, orbit, 1e-5) && !is_known(s, orbit)) {
        tg_orbit_list_add(&s->found->list, orbit);
        orbit = NULL;
    }
    free(orbit);
    free(rough);
    free(guess);
}

static tg_orbit *at_rest(const search *s) {
    return tg_orbit_at_rest(s->equations, s->values, s->start, s->gone);
}

/* A species that must keep its sign starts above zero. */
static double start_from(const search *s, int species, double level) {
    return level > 0 || s->equations->natures[species] == TG_SIGNED ? level
                                                                    : s->equations->sizes[species];
}

static double draw(int seed, int which) {
    return fmod((seed + 1) * sqrt(2.1 + 3.3 * which), 1);
}

/* Every third guess swings too, toward an orbit that resonates with the forcing. */
static tg_orbit *scattered(search *s, int seed) {
    const tg_orbit_equations *equations = s->equations;
    const size_t known = s->found->list.count - s->first;
    const tg_orbit *near = known ? s->found->list.items[s->first + (size_t)seed % known] : NULL;
    const bool swings = seed % 3 == 2;
    for (int k = 0; k < equations->species; k++) {
        const double peak = near ? tg_orbit_peak(near, k) : 0,
                     size = peak > 1e-9 * equations->sizes[k] ? peak : equations->sizes[k];
        const bool below = equations->natures[k] == TG_SIGNED && draw(seed, k + 7) < 0.3;
        s->start[k] = (below ? -size : size) *
                      pow(10, swings ? -0.3 : 1.75 - (seed % 4 ? 4.5 : 9) * draw(seed, k));
    }
    tg_orbit *guess = at_rest(s);
    for (int place = 0; guess && swings && place < guess->pieces * TG_NODES; place++) {
        const int piece = place / TG_NODES, node = place % TG_NODES;
        for (int k = 0; k < guess->species; k++) {
            double *y = tg_orbit_nodes(guess, piece, k) + node;
            const double swing =
                cos(2 * M_PI * (tg_orbit_phase(guess, piece, node) + draw(seed, k)));
            *y +=
                guess->forms[k] == TG_AS_LOGARITHM ? 2 * draw(seed, 20) * swing : 0.3 * *y * swing;
        }
    }
    return guess;
}

static bool has_guess(const tg_case *model) {
    for (int k = 0; k < model->species_count; k++) {
        if (model->species[k].steady.expr)
            return true;
    }
    return false;
}

static void search_set(search *s) {
    tg_orbit_equations *equations = s->equations;
    const tg_case *model = equations->model;
    s->first = s->found->list.count;
    bool any = false;
    for (int k = 0; k < equations->species; k++) {
        s->start[k] = start_from(s, k, equations->levels[k]);
        any |= !s->gone[k];
    }
    try_guess(s, at_rest(s), (tg_approach){.relax = any});
    if (!any)
        return;
    try_guess(s, at_rest(s), (tg_approach){.periods = SHORT_RUN});
    for (int k = 0; k < equations->species; k++) {
        const tg_quantity *guess = &model->species[k].steady;
        s->start[k] = guess->expr ? start_from(s, k, guess->value) : s->start[k];
    }
    try_guess(s, at_rest(s), (tg_approach){0});
    for (int k = 0; k < 3 && has_guess(model); k++)
        try_guess(s, at_rest(s), (tg_approach){.periods = k == 2 ? SHORT_RUN : k, .relax = k == 0});
    for (int seed = 0; seed < SCATTERED; seed++)
        try_guess(s, scattered(s, seed),
                  (tg_approach){.periods = seed % 6 == 5 ? SHORT_RUN : 0, .relax = seed % 6 == 1});
    for (size_t a = s->first + 1; a < s->found->list.count; a++) {
        for (size_t b = s->first; b < a; b++)
            try_guess(s,
                      tg_orbit_blend(equations, s->found->list.items[a], s->found->list.items[b],
                                     0.5, NULL),
                      (tg_approach){0});
    }
}

/* The species that the section `steady` gives as 0, and that stay so. */
static void mark_guessed_absent(search *s, bool *gone) {
    for (int k = 0; k < s->equations->species; k++) {
        const tg_quantity *guess = &s->equations->model->species[k].steady;
        gone[k] = guess->expr && guess->value == 0;
    }
    tg_orbit_keep_absent(s->equations, gone);
}

static void search_if_closed(search *s) {
    const size_t size = (size_t)s->equations->species * sizeof(bool);
    tg_orbit_keep_absent(s->equations, memcpy(s->spare, s->gone, size));
    if (memcmp(s->spare, s->gone, size) == 0)
        search_set(s);
}

/* With many species that can be absent, the sets are: none, each one alone, all, and the guess's.
 */
static void search_sets(search *s, bool *mortal) {
    const int n = s->equations->species;
    int mortals = 0;
    for (int k = 0; k < n; k++)
        mortal[k] = true;
    tg_orbit_keep_absent(s->equations, mortal);
    for (int k = 0; k < n; k++)
        mortals += mortal[k];
    const bool every = mortals <= MOST_MORTALS;
    for (int set = 0; set < (every ? 1 << mortals : mortals + 2); set++) {
        for (int k = 0, place = 0; k < n; place += mortal[k++])
            s->gone[k] = mortal[k] && (every ? set >> place & 1 : set == place + 2 || set == 1);
        search_if_closed(s);
    }
    if (every)
        return;
    s->found->doubt = "with so many species, most orbits that lack several were not looked for";
    mark_guessed_absent(s, s->gone);
    int absent = 0;
    for (int k = 0; k < n; k++)
        absent += s->gone[k];
    if (absent > 1 && absent < mortals)
        search_set(s);
}

/* An invader must end somewhere. If no orbit holds it, one may have been missed. */
static void check_invaders(search *s) {
    tg_orbit_equations *equations = s->equations;
    const tg_orbits *found = s->found;
    for (int k = 0; k < equations->species; k++) {
        s->spare[k] = true;
        for (size_t n = 0; n < found->list.count; n++)
            s->spare[k] &= found->list.items[n]->forms[k] == TG_AS_ABSENT;
    }
    tg_linearised linear = {0};
    const bool set = found->chosen >= 0 &&
                     tg_linearised_set(&linear, equations, found->list.items[found->chosen]);
    for (int k = 0; k < equations->species && set && !found->doubt; k++) {
        bool grows = false;
        if (s->spare[k] && linear.blocks[k] == k && equations->natures[k] != TG_SIGNED)
            equations->out_of_memory |= !tg_block_grows(&linear, k, &grows);
        if (grows)
            s->found->doubt =
                "a species can invade, yet no orbit with it was found; if a run settles, give its "
                "densities at a multiple of the period in the section 'steady'";
    }
    tg_linearised_free(&linear);
}

static int by_richness(const void *a, const void *b) {
    double order = 0;
    int present = 0;
    for (int side = 0; side < 2; side++) {
        const tg_orbit *orbit = *(tg_orbit *const *)(side ? b : a);
        for (int k = 0; k < orbit->species; k++) {
            const double density = tg_orbit_to_density(orbit, k, tg_orbit_nodes(orbit, 0, k)[0]);
            present += orbit->forms[k] == TG_AS_ABSENT ? 0 : side ? -1 : 1;
            order += side ? -density : density;
        }
    }
    return present ? present : (order > 0) - (order < 0);
}

/* How far an orbit's state lies from the guess, or else from the history; infinite if it does not
 * lack the species that the guess does, or lacks one that the guess has. */
static double distance_from_start(search *s, const tg_orbit *orbit, bool guessed) {
    const tg_orbit_equations *equations = s->equations;
    tg_orbit_state(orbit, s->state);
    double distance = 0;
    for (int k = 0; k < equations->species; k++) {
        const tg_quantity *guess = &equations->model->species[k].steady;
        const bool absent = orbit->forms[k] == TG_AS_ABSENT;
        if (guessed && (s->gone[k] ? !absent : absent && guess->expr && guess->value != 0))
            return INFINITY;
        const double level = guessed ? guess->value : equations->levels[k];
        if (!guessed || guess->expr)
            distance += fabs(s->state[k] - level) / (fabs(s->state[k]) + fabs(level) + DBL_MIN);
        else
            distance += 10 * absent;
    }
    return distance;
}

/* The widest range of a species, as a logarithm or as a share of its peak. */
static double swing_of(const tg_orbit *orbit) {
    double swing = 0;
    for (int k = 0; k < orbit->species; k++) {
        const tg_interval spread = tg_orbit_spread(orbit, k);
        const double unit = orbit->forms[k] == TG_AS_LOGARITHM ? 1 : tg_orbit_peak(orbit, k);
        swing = fmax(swing, (spread.high - spread.low) / unit);
    }
    return swing;
}

/* Whether another orbit with the same species swings far less. This one is then a resonance, and
 * that the plain response to the forcing. */
static bool is_resonant(const tg_orbits *found, const tg_orbit *orbit) {
    for (size_t k = 0; k < found->list.count; k++) {
        const tg_orbit *other = found->list.items[k];
        if (memcmp(other->forms, orbit->forms, (size_t)orbit->species * sizeof *orbit->forms) ==
                0 &&
            swing_of(orbit) > 2 * swing_of(other) + 1)
            return true;
    }
    return false;
}

/* As for steady states: the nearest to a guess, or else the last that is never negative, or else
 * the nearest to the history. A resonance is not taken for the last. */
static void choose(search *s) {
    const tg_orbit_equations *equations = s->equations;
    const bool guessed = has_guess(equations->model);
    mark_guessed_absent(s, s->gone);
    int last = -1, nearest = -1;
    double least = DBL_MAX;
    bool starts_negative = false;
    for (int k = 0; k < (int)s->found->list.count; k++) {
        const tg_orbit *orbit = s->found->list.items[k];
        bool negative = false;
        for (int v = 0; v < orbit->species; v++) {
            negative |= equations->natures[v] == TG_SIGNED && tg_orbit_spread(orbit, v).low < 0;
            starts_negative |= equations->levels[v] < 0;
        }
        const double distance = distance_from_start(s, orbit, guessed);
        last = negative || is_resonant(s->found, orbit) ? last : k;
        nearest = distance <= least ? k : nearest;
        least = fmin(least, distance);
    }
    s->found->chosen = guessed || starts_negative || last < 0 ? nearest : last;
}

tg_status tg_orbits_find(tg_orbit_equations *equations, const double values[2], tg_orbits *found,
                         tg_error *error) {
    *found = (tg_orbits){.chosen = -1};
    TG_TRY(tg_orbit_equations_move(equations, values, error));
    const size_t n = (size_t)equations->species;
    bool *marks = calloc(3 * n, sizeof *marks);
    double *numbers = calloc(2 * n, sizeof *numbers);
    if (marks && numbers) {
        search s = {equations, values, found, marks, marks + n, numbers, numbers + n, 0};
        for (size_t k = 0; k < n; k++)
            marks[k] = equations->model->species[k].steady.value < 0;
        tg_orbit_find_natures(equations, marks);
        search_sets(&s, marks + 2 * n);
        if (found->list.count)
            qsort(found->list.items, found->list.count, sizeof(tg_orbit *), by_richness);
        choose(&s);
        check_invaders(&s);
    }
    const bool failed = !marks || !numbers || found->list.failed || equations->out_of_memory;
    free(marks);
    free(numbers);
    return failed ? TG_NO_MEMORY(error) : TG_OK;
}

tg_status tg_orbits_check_choice(const tg_orbit_equations *equations, const tg_orbits *found,
                                 tg_error *error) {
    const tg_case *model = equations->model;
    if (found->chosen >= 0)
        return TG_OK;
    if (found->list.count)
        return TG_FAIL(error, TG_INVALID,
                       "no periodic orbit was found with the species that the section 'steady' "
                       "has present%s%s; give a closer guess at its state at t = 0, or none",
                       found->doubt ? ": " : "", found->doubt ? found->doubt : "");
    return TG_FAIL(error, TG_INVALID, "no periodic orbit of the period %.10g was found: %s%s",
                   equations->timetable.period,
                   found->doubt         ? found->doubt
                   : equations->failure ? equations->failure
                                        : "the search met none with the signs that the case allows",
                   found->doubt || has_guess(model)
                       ? ""
                       : "; the densities may grow without bound, or else give a guess at the "
                         "orbit's state at t = 0 in the section 'steady'");
}

void tg_orbits_free(tg_orbits *found) {
    tg_orbit_list_free(&found->list);
    *found = (tg_orbits){.chosen = -1};
}
