/* Each pattern of signs is searched on its own, those with few absent species first. Interval
 * arithmetic (proof.h) encloses its states and proves that it has no others. Where that costs too
 * much, Newton's method tries many starts instead. Work is counted and not timed, so the result is
 * the same on every machine. */
#include "theory/steady/steady.h"

#include "base/error.h"
#include "base/list.h"
#include "theory/steady/interval_newton.h"
#include "theory/steady/proof.h"
#include "theory/steady/signs.h"
#include "theory/steady/starts.h"

#include <string.h>

/* The work that may go into proof, and then into further starts: some tenths of a second each. */
#define PROOF_WORK 1e8
#define SEARCH_WORK 2e7

enum { MOST_STATES = 20000, STARTS = 96, FEW_SPECIES = 5 };

static const char UNPROVED[] = "it could not be proved that there are no other steady states";
static const char OVERFLOWS[] =
    "the reactions overflow at higher densities, where no steady state could be sought; write a "
    "power such as u^n/(K^n + u^n) with (u/K)^n";
static const char TOO_MANY[] = "there are too many choices of absent species to search them all "
                               "for steady states";

typedef struct {
    size_t place; /* in the order of discovery */
    int present;
    double total;
    bool isolated;
    bool enclosed; /* the proof found it too */
} entry;

typedef struct {
    tg_balance *balance;
    tg_boxes boxes;
    int n;
    bool most_species;
    bool *is_signed; /* by species */
    tg_sign *signs;
    double *trial, *between;

    tg_numbers states;
    TG_LIST(entry) entries;
    size_t first;         /* of the present pattern's entries */
    int least_absent;     /* in any state so far */
    double proof, search; /* the balance's work at which each must stop */
    const char *doubt;
} search;

bool tg_steady_same(tg_balance *balance, const double *a, const double *b) {
    double *between = balance->spare + balance->uniform.model->species_count, farthest = 0;
    for (int s = 0; s < balance->uniform.model->species_count; s++) {
        if (!(fabs(a[s] - b[s]) <= 1e-3 * fabs(b[s])))
            return false;
        farthest = fmax(farthest, fabs(a[s] - b[s]) / fabs(b[s]));
        between[s] = 0.382 * a[s] + 0.618 * b[s];
    }
    /* Rounding smears a multiple root over a stretch, all of which solves the equations. */
    return farthest <= 1e-6 || tg_balance_holds(balance, between) ||
           (tg_balance_orientation(balance, a) == 0 && tg_balance_orientation(balance, b) == 0);
}

static double *state_at(const search *job, size_t index) {
    return job->states.items + index * (size_t)job->n;
}

static void keep(search *job, const double *state, bool enclosed) {
    for (size_t k = job->first; k < job->entries.count; k++) {
        if (tg_steady_same(job->balance, state_at(job, k), state)) {
            job->entries.items[k].enclosed |= enclosed;
            return;
        }
    }
    entry found = {job->entries.count, 0, 0, tg_balance_is_isolated(job->balance, state, true),
                   enclosed};
    for (size_t k = job->first; k < job->entries.count && !found.isolated; k++) {
        if (!job->entries.items[k].isolated && job->entries.items[k].enclosed >= enclosed)
            return;
    }
    for (int s = 0; s < job->n; s++) {
        found.present += state[s] != 0;
        found.total += state[s];
        TG_APPEND(&job->states, state[s]);
    }
    if (!job->states.failed)
        TG_APPEND(&job->entries, found);
}

static void keep_enclosed(void *context, const double *state) {
    keep(context, state, true);
}

/* A proof overrules Newton's method, which can stop short of a state of another pattern. */
static bool prove(search *job, double limit) {
    if (!tg_prove_states(&job->boxes, job->signs, limit, keep_enclosed, job))
        return false;
    size_t count = job->first;
    for (size_t k = job->first; k < job->entries.count; k++) {
        if (!job->entries.items[k].enclosed)
            continue;
        memmove(state_at(job, count), state_at(job, k), (size_t)job->n * sizeof(double));
        job->entries.items[count] = job->entries.items[k];
        job->entries.items[count].place = count;
        count++;
    }
    job->entries.count = count;
    job->states.count = count * (size_t)job->n;
    return true;
}

/* A start that ends with a species lost in the rounding of the others belongs to another pattern.
 */
static void try_start(search *job, bool per_head) {
    if (!tg_balance_solve_present(job->balance, job->trial, per_head))
        return;
    bool lost = false;
    for (int s = 0; s < job->n; s++) {
        const bool faint = fabs(job->trial[s]) < 1e-9 * job->balance->uniform.sizes[s];
        job->between[s] = faint ? 2 * job->trial[s] : job->trial[s];
        lost |= faint && job->trial[s] != 0;
    }
    if (!lost || !tg_balance_solve_present(job->balance, job->between, per_head) ||
        tg_steady_same(job->balance, job->between, job->trial))
        keep(job, job->trial, false);
}

/* The later starts lie between the states found so far, where those with small basins tend to be.
 */
static void try_starts(search *job, int starts) {
    for (int k = 0; k < starts && (k == 0 || job->balance->work < job->search); k++) {
        tg_start_scattered(&job->balance->uniform, job->signs, k, job->trial);
        try_start(job, k % 4 != 1);
    }
    for (size_t a = job->first + 1; a < job->entries.count && a < job->first + 16; a++) {
        for (size_t k = 0; k < 7 * (a - job->first) && job->balance->work < job->search; k++) {
            const double share = (double)(k % 7 + 1) / 8, *own = state_at(job, a),
                         *other = state_at(job, job->first + k / 7);
            for (int s = 0; s < job->n; s++)
                job->trial[s] = own[s] != 0 ? own[s] * pow(other[s] / own[s], 1 - share) : 0;
            try_start(job, true);
        }
    }
}

/* Whether the pattern's equations are dependent everywhere, so that its states form lines. */
static bool is_singular(search *job) {
    bool singular = job->boxes.algebraic;
    tg_boxes_begin(&job->boxes, job->signs);
    for (int k = 0; k < 9 && singular; k++) {
        tg_start_scattered(&job->balance->uniform, job->signs, k, job->trial);
        for (int s = 0; s < job->n; s++)
            job->trial[s] *= pow(1e3, k % 2 ? -k : k / 2);
        singular = tg_interval_is_singular(&job->boxes, job->trial);
    }
    return singular;
}

/* Most patterns are settled at once. One that is not may take half of the work that is left for
 * proofs, or less once the list is in doubt anyway. */
static void search_pattern(search *job) {
    const double *work = &job->balance->work,
                 at_once = 30.0 * job->balance->uniform.steps + 4.0 * pow(job->n, 3) + 500;
    job->first = job->entries.count;
    /* The order of discovery decides between states with equal totals, and the first start is the
     * history, so it must not depend on how the boxes are cut. */
    const bool few = job->n <= FEW_SPECIES;
    if (few)
        try_starts(job, STARTS);
    if (prove(job, fmin(*work + at_once, job->proof)))
        return;
    const bool singular = is_singular(job);
    if (!singular && prove(job, *work + (job->proof - *work) / (job->doubt ? 16 : 2)))
        return;
    job->doubt = singular || job->doubt ? job->doubt : UNPROVED;
    if (!few)
        try_starts(job, job->first == 0 ? STARTS : job->n <= 8 ? STARTS / 6 : 3);
}

/* Searches the patterns that agree with `signs` before the species `from`, and have from `least` to
 * `most` absent species in all. */
static void search_patterns(search *job, int from, int absent, int least, int most) {
    if (absent > most || absent + job->n - from < least || job->doubt == TOO_MANY ||
        (job->most_species && absent > job->least_absent))
        return;
    if (job->balance->work > job->search || job->entries.count > MOST_STATES) {
        job->doubt = TOO_MANY;
        return;
    }
    if (from > 0 && !tg_boxes_may_hold(&job->boxes, job->signs))
        return;
    if (from == job->n) {
        search_pattern(job);
        if (job->entries.count > job->first && absent < job->least_absent)
            job->least_absent = absent;
        return;
    }
    const tg_sign open = job->signs[from], choices[] = {TG_POSITIVE, TG_NEGATIVE, TG_ABSENT};
    for (size_t k = 0; k < TG_COUNT(choices); k++) {
        job->signs[from] = choices[k];
        if (choices[k] != TG_NEGATIVE || open == TG_ANY_SIGN)
            search_patterns(job, from + 1, absent + (choices[k] == TG_ABSENT), least, most);
    }
    job->signs[from] = open;
}

/* Whether the proof met an overflow that sets in within a hundred times the known densities. */
static bool overflows_nearby(search *job) {
    tg_uniform *uniform = &job->balance->uniform;
    for (int s = 0; s < job->n; s++) {
        job->trial[s] = 100 * uniform->sizes[s];
        for (size_t k = 0; k < job->entries.count; k++)
            job->trial[s] = fmax(job->trial[s], 100 * fabs(state_at(job, k)[s]));
    }
    tg_uniform_linearise(uniform, job->trial);
    bool nearby = false;
    for (int s = 0; s < job->n; s++)
        nearby |= job->boxes.equations[s].formula.overflowed && !isfinite(uniform->rates[s]);
    return nearby;
}

static void search_all(search *job) {
    const double share = job->most_species ? 0.1 : 1;
    job->proof = job->balance->work + share * PROOF_WORK;
    job->search = job->proof + share * SEARCH_WORK;
    job->doubt = NULL;
    for (int s = 0; s < job->n; s++)
        job->signs[s] = job->is_signed[s] ? TG_ANY_SIGN : TG_NOT_NEGATIVE;
    for (int absent = 0; absent < 4; absent++)
        search_patterns(job, 0, 0, absent, absent < 3 ? absent : job->n);
    job->first = 0;
    if (job->doubt && tg_start_relaxed(job->balance, job->trial))
        keep(job, job->trial, false);
    job->doubt = !job->doubt && overflows_nearby(job) ? OVERFLOWS : job->doubt;
}

static int by_richness(const void *a, const void *b) {
    const entry *x = a, *y = b;
    if (x->present != y->present)
        return x->present - y->present;
    if (fabs(x->total - y->total) > 1e-12 * fabs(y->total))
        return x->total < y->total ? -1 : 1;
    return x->place < y->place ? -1 : 1;
}

static bool deliver(search *job, tg_arena *arena, tg_steady_states *found) {
    const size_t count = job->entries.count, n = (size_t)job->n;
    *found = (tg_steady_states){(int)count, tg_arena_take(arena, count * n, sizeof(double)),
                                tg_arena_take(arena, count, sizeof(bool)), job->doubt};
    if (!found->states || !found->isolated || job->states.failed || job->entries.failed)
        return false;
    if (count)
        qsort(job->entries.items, count, sizeof(entry), by_richness);
    for (size_t k = 0; k < count; k++) {
        memcpy(found->states + k * n, state_at(job, job->entries.items[k].place),
               n * sizeof(double));
        found->isolated[k] = job->entries.items[k].isolated;
    }
    return true;
}

tg_status tg_steady_find(tg_balance *balance, bool most_species, tg_arena *arena,
                         tg_steady_states *found, tg_error *error) {
    const tg_case *model = balance->uniform.model;
    const size_t n = (size_t)model->species_count;
    tg_arena space = {0};
    search job = {.balance = balance,
                  .n = (int)n,
                  .most_species = most_species,
                  .is_signed = tg_arena_take(&space, n, sizeof(bool)),
                  .signs = tg_arena_take(&space, n, sizeof(tg_sign)),
                  .trial = tg_arena_take(&space, n, sizeof(double)),
                  .between = tg_arena_take(&space, n, sizeof(double)),
                  .least_absent = (int)n};
    bool done = job.is_signed && job.signs && job.trial && job.between &&
                tg_boxes_create(&job.boxes, balance, &space);
    if (done) {
        bool any = false;
        for (size_t s = 0; s < n; s++)
            any |= job.is_signed[s] = tg_signs_start_negative(&balance->uniform, (int)s);
        if (any)
            tg_signs_spread(model, job.is_signed);
        /* A history may overdraw a stage of fixed length, and a run then ends with it negative. */
        for (int s = 0; s < (int)n && balance->totals.count > 0; s++)
            job.is_signed[s] |= model->species[s].reaction->uses & TG_USES(TG_DELAYED) &&
                                tg_uniform_is_passage(&balance->uniform, s);
        search_all(&job);
        if (job.entries.count == 0 && tg_signs_spread(model, job.is_signed))
            search_all(&job);
        done = deliver(&job, arena, found);
    }
    free(job.states.items);
    free(job.entries.items);
    tg_arena_free(&space);
    return done ? TG_OK : TG_NO_MEMORY(error);
}
