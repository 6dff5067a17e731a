#include "theory/orbits/core/forms.h"

#include "theory/orbits/core/rates.h"

#include <math.h>
#include <string.h>

enum { SAMPLES = 32, FIRST_PIECES = 8 };

typedef struct {
    tg_orbit_equations *equations;
    tg_orbit_point at;
    double *y, *delayed;
} trial;

static trial trial_of(tg_orbit_equations *equations) {
    double *y = equations->trial, *delayed = y + equations->variables;
    tg_timetable_find_panels(&equations->timetable);
    return (trial){equations,
                   {.forms = equations->plain_forms,
                    .y = y,
                    .delayed = delayed,
                    .result = delayed + equations->terms},
                   y,
                   delayed};
}

static int count_samples(const trial *t) {
    return SAMPLES + (int)t->equations->timetable.panels.count;
}

/* Densities from a millionth of their size to ten times it, at a time that is spread over the
 * period or in the middle of a panel. Those marked `gone`, which may be NULL, are 0. */
static void scatter(trial *t, int sample, const bool *gone) {
    const tg_orbit_equations *equations = t->equations;
    const tg_timetable *timetable = &equations->timetable;
    const int panel = sample - SAMPLES;
    t->at.time =
        timetable->period * (panel < 0 ? (sample + M_1_PI) / SAMPLES
                                       : (timetable->panels.items[panel] +
                                          (panel ? timetable->panels.items[panel - 1] : 0)) /
                                             2);
    for (int k = 0; k < equations->variables + equations->terms; k++) {
        const int s = k < equations->variables
                          ? tg_orbit_species_of(equations, k)
                          : equations->model->terms[k - equations->variables].species;
        const double draw = fmod((sample + 1) * sqrt(k + 2.1), 1),
                     size = equations->sizes[s] * pow(10, 1 - (sample % 2 ? 7 : 2) * draw);
        const bool below = equations->natures[s] == TG_SIGNED && fmod(draw * 1000, 2) < 1;
        t->y[k] = gone && gone[s] ? 0 : below ? -size : size;
    }
}

/* The rates, and then what each impulse leaves. False past the last. */
static bool apply(trial *t, int which) {
    const tg_timetable *timetable = &t->equations->timetable;
    if (which == 0)
        tg_orbit_rates(t->equations, &t->at);
    else if (which <= timetable->falls)
        tg_orbit_jump(t->equations, timetable->breaks.items[which].phase, &t->at);
    return which <= timetable->falls;
}

/* A rate that is undefined at zero, as u*log(u) is, cannot carry a species across. */
void tg_orbit_keep_absent(tg_orbit_equations *equations, bool *gone) {
    trial t = trial_of(equations);
    for (int sample = 0; sample < count_samples(&t); sample++) {
        scatter(&t, sample, gone);
        bool changed = false;
        for (int which = 0; apply(&t, which); which++) {
            for (int s = 0; s < equations->species; s++) {
                changed |= gone[s] && fabs(t.at.result[s]) > 0;
                gone[s] &= !(fabs(t.at.result[s]) > 0);
            }
        }
        sample = changed ? -1 : sample;
    }
}

/* The most that the samples allow a species to be. */
static tg_nature test_nature(tg_orbit_equations *equations, int species) {
    trial t = trial_of(equations);
    tg_nature nature = TG_STAYS_POSITIVE;
    for (int sample = 0; sample < count_samples(&t); sample++) {
        scatter(&t, sample, NULL);
        for (int which = 1; apply(&t, which); which++)
            nature = t.at.result[species] <= 0 ? TG_MAY_VANISH : nature;
        t.y[species] = 0;
        for (int which = 0; apply(&t, which); which++) {
            if (t.at.result[species] < 0)
                return TG_SIGNED;
        }
    }
    return nature;
}

void tg_orbit_find_natures(tg_orbit_equations *equations, const bool *negative) {
    tg_nature *natures = equations->natures;
    bool *gone = equations->marks;
    equations->has_natures = true;
    for (int s = 0; s < equations->species; s++)
        natures[s] =
            equations->levels[s] < 0 || (negative && negative[s]) ? TG_SIGNED : TG_STAYS_POSITIVE;
    for (int s = 0; s < equations->species; s++) {
        if (natures[s] == TG_SIGNED)
            continue;
        natures[s] = test_nature(equations, s);
        s = natures[s] == TG_SIGNED ? -1 : s; /* it may drive those before it below zero */
    }
    for (int s = 0; s < equations->species; s++)
        gone[s] = true;
    tg_orbit_keep_absent(equations, gone);
    for (int s = 0; s < equations->species; s++)
        natures[s] = !gone[s] && natures[s] != TG_SIGNED ? TG_REPLENISHED : natures[s];
}

tg_orbit *tg_orbit_at_rest(tg_orbit_equations *equations, const double values[2],
                           const double *densities, const bool *gone) {
    const tg_orbit pattern = {.period = equations->timetable.period,
                              .species = equations->species,
                              .variables = equations->variables,
                              .forms = equations->plain_forms};
    tg_orbit *orbit = tg_orbit_like(&pattern, FIRST_PIECES);
    equations->out_of_memory |= !orbit;
    if (!orbit)
        return NULL;
    memcpy(orbit->values, values, (size_t)equations->varied->count * sizeof *values);
    for (int k = 0; k <= FIRST_PIECES; k++) {
        orbit->edges[k] = (double)k / FIRST_PIECES;
        orbit->anchors[k] = k % FIRST_PIECES ? -1 : 0;
    }
    for (int v = 0; v < orbit->variables; v++) {
        const int s = tg_orbit_species_of(equations, v);
        const bool logarithm = equations->natures[s] == TG_STAYS_POSITIVE && densities[s] > 0;
        orbit->forms[v] = gone[s] ? TG_AS_ABSENT : logarithm ? TG_AS_LOGARITHM : TG_AS_DENSITY;
        if (!gone[s])
            tg_orbit_fill(orbit, v, logarithm ? log(densities[s]) : densities[s]);
    }
    return orbit;
}

void tg_orbit_set_absent(const tg_orbit_equations *equations, tg_orbit *orbit, int species,
                         bool absent) {
    for (int v = 0; v < orbit->variables; v++) {
        if (tg_orbit_species_of(equations, v) != species)
            continue;
        orbit->forms[v] = absent ? TG_AS_ABSENT : TG_AS_DENSITY;
        tg_orbit_fill(orbit, v, 0);
    }
}

void tg_orbit_release_absent(tg_orbit_equations *equations, tg_orbit *orbit,
                             const double values[2]) {
    if (tg_orbit_equations_move(equations, values, NULL) != TG_OK)
        return;
    bool *gone = equations->marks;
    for (int s = 0; s < orbit->species; s++)
        gone[s] = orbit->forms[s] == TG_AS_ABSENT;
    tg_orbit_keep_absent(equations, gone);
    for (int s = 0; s < orbit->species; s++) {
        if (orbit->forms[s] == TG_AS_ABSENT && !gone[s]) {
            tg_orbit_set_absent(equations, orbit, s, false);
            equations->natures[s] = TG_REPLENISHED;
        }
    }
}
