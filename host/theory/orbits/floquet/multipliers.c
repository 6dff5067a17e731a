/* The monodromy is block triangular, so its multipliers are those of its blocks. An invader's is
 * thus exact however large it is, and hides no other. */
#include "theory/orbits/floquet/multipliers.h"

#include "theory/orbits/floquet/arnoldi.h"
#include "theory/orbits/floquet/monodromy.h"

#include <math.h>

enum { INSIDE = 3, INSIDE_THOROUGH = 7 };

#define UNSEEN 1e-10  /* a smaller multiplier of an operator is taken for 0 */
#define BLINDING 1e11 /* rounding in a larger one blurs the rest of its block */

static const char BLINDED[] = "a multiplier is so large that others cannot be found beside it";
static const char CROWDED[] = "too many multipliers lie near the unit circle to find them all";

typedef struct {
    TG_LIST(double complex) list;
    double floor; /* below this size, some block has more than are listed */
    const char *doubt;
} collection;

static bool moves(const tg_orbit *orbit, int variable) {
    const tg_interval spread = tg_orbit_spread(orbit, variable);
    const double unit = orbit->forms[variable] == TG_AS_LOGARITHM ? 1 : fabs(spread.high);
    return spread.high - spread.low > 1e-9 * unit;
}

/* The block that drives a cycle: one that moves, and feels no other that does. It has the
 * multiplier 1 of the phase. Else -1. */
static int find_phase_block(const tg_linearised *linear) {
    const int n = linear->variables;
    int found = -1;
    for (int v = 0; v < n && !linear->forced; v++) {
        if (moves(linear->orbit, v) && !tg_linearised_is_alone(linear, v) &&
            (found < 0 || (linear->acts[found * n + v] && linear->blocks[v] != found)))
            found = linear->blocks[v];
    }
    return found;
}

/* A mode's diffusion moves that multiplier away from 1. */
static tg_shift_rule choose_rule(const tg_linearised *linear, int phase_block, double mu) {
    double damping = 0;
    for (int v = 0; v < linear->variables; v++)
        damping =
            linear->blocks[v] == phase_block ? fmax(damping, mu * linear->diffusion[v]) : damping;
    return phase_block < 0 || damping * linear->orbit->period > 1 ? TG_IGNORE_SHIFT
           : damping > 0                                          ? TG_CORRECT_SHIFT
                                                                  : TG_REMOVE_SHIFT;
}

/* `whole` says that the operator has no eigenvalues but true multipliers, as that of ordinary
 * differential equations does. Otherwise its zeros only come from the mesh. With `single` it has
 * just one. */
static void add_eigenvalues(collection *all, const tg_eigenvalues *found, bool whole, bool single) {
    const double top = found->count ? fmax(1, cabs(found->values[0])) : 1;
    if (found->overflows)
        TG_APPEND(&all->list, INFINITY);
    if ((found->overflows || top > BLINDING) && !single)
        all->doubt = BLINDED;
    else if (!found->converged && !found->overflows)
        all->doubt = CROWDED;
    for (int k = 0; k < found->count; k++) {
        const double complex value = found->values[k];
        const bool seen = cabs(value) > fmax(UNSEEN, 1e-14 * top);
        if (!seen && (top > 1e6 || (!whole && k > 0)))
            return;
        /* Rounding may turn a double real multiplier into a pair. */
        const bool real = !seen || cimag(value) < 1e-9 * cabs(value);
        for (int copy = 0; copy <= (real && cimag(value) > 0); copy++)
            TG_APPEND(&all->list, !seen ? 0 : real ? creal(value) : value);
    }
    if (!whole && found->count)
        all->floor = fmax(all->floor, cabs(found->values[found->count - 1]));
}

static bool add_block(collection *all, const tg_linearised *linear, int block, double mu,
                      bool thorough, tg_shift_rule rule) {
    if (tg_linearised_is_alone(linear, block)) {
        double sign;
        const double growth = tg_linearised_own_growth(linear, block, &sign);
        TG_APPEND(&all->list,
                  sign * exp(growth - mu * linear->diffusion[block] * linear->orbit->period));
        return true;
    }
    tg_monodromy monodromy;
    tg_eigenvalues found = {0};
    bool done = tg_monodromy_create(&monodromy, linear, block, mu, rule);
    const bool whole = done && monodromy.size == monodromy.members.count;
    /* Each period renews only its own share of a long past. */
    const int power = monodromy.depth / linear->orbit->pieces;
    const tg_operator of = {tg_monodromy_apply,
                            &monodromy,
                            monodromy.size,
                            power > 2 ? power : 1,
                            whole      ? monodromy.size
                            : thorough ? INSIDE_THOROUGH
                                       : INSIDE,
                            thorough};
    found.overflows = monodromy.singular;
    done = done && (monodromy.singular || tg_arnoldi(&of, &found));
    if (done && whole && rule == TG_REMOVE_SHIFT &&
        found.count) { /* the phase's has become the least */
        double complex *least = &found.values[found.count - 1];
        found.count -= cimag(*least) == 0;
        *least = creal(*least);
    }
    if (done)
        add_eigenvalues(all, &found, whole,
                        whole && monodromy.size - (rule == TG_REMOVE_SHIFT) == 1);
    free(found.values);
    tg_monodromy_free(&monodromy);
    return done;
}

/* Drops the multiplier 1 of each conserved total. */
static void drop_totals(collection *all, int totals) {
    for (int dropped = 0; dropped < totals && all->list.count; dropped++) {
        double complex *values = all->list.items, *nearest = values;
        for (size_t k = 1; k < all->list.count; k++)
            nearest = cabs(values[k] - 1) < cabs(*nearest - 1) ? &values[k] : nearest;
        if (!(cabs(*nearest - 1) < 1e-3))
            break;
        *nearest = cimag(*nearest) > 0 ? 2 * creal(*nearest) - 1 : values[--all->list.count];
    }
}

bool tg_multipliers_find(const tg_linearised *linear, double mu, bool thorough,
                         tg_multipliers *found) {
    collection all = {0};
    const int phase_block = find_phase_block(linear);
    const tg_shift_rule rule = choose_rule(linear, phase_block, mu);
    bool done = true;
    for (int block = 0; block < linear->orbit->species && done; block++) {
        if (linear->blocks[block] == block)
            done = add_block(&all, linear, block, mu, thorough,
                             block == phase_block ? rule : TG_IGNORE_SHIFT);
    }
    if (all.list.count == 0) { /* an empty list is not to be taken for none */
        TG_APPEND(&all.list, 0);
        all.list.count = 0;
    }
    drop_totals(&all, mu == 0 ? linear->totals : linear->totals_in_cells);
    *found = (tg_multipliers){.values = all.list.items, .doubt = all.doubt};
    if (all.list.count)
        qsort(found->values, all.list.count, sizeof *found->values, tg_by_falling_size);
    for (; (size_t)found->count < all.list.count; found->count++) {
        const double complex value = found->values[found->count];
        if (cabs(value) < all.floor * (1 - 1e-12))
            break;
        found->unstable += cabs(value) > 1 + TG_ON_CIRCLE ? 1 + (cimag(value) > 0) : 0;
    }
    return done && !all.list.failed;
}

bool tg_block_grows(const tg_linearised *linear, int block, bool *grows) {
    collection all = {0};
    const bool done = add_block(&all, linear, block, 0, false, TG_IGNORE_SHIFT);
    *grows = all.list.count && cabs(all.list.items[0]) > 1 + 1e-6;
    free(all.list.items);
    return done && !all.list.failed;
}

double tg_multipliers_level(const tg_multipliers *found, int rank, double complex *value) {
    double complex own = 0;
    for (int k = 0; k < found->count && rank >= 0; k++) {
        rank -= 1 + (cimag(found->values[k]) > 0);
        own = rank < 0 ? found->values[k] : 0;
    }
    if (value)
        *value = own;
    return log(fmin(fmax(cabs(own), DBL_MIN), DBL_MAX));
}

double tg_multipliers_from_resonance(const tg_multipliers *found) {
    double least = INFINITY;
    for (int k = 0; k < found->count; k++) {
        const double complex value = found->values[k];
        least = fmin(least, hypot(log(cabs(value)), atan2(cimag(value), fabs(creal(value)))));
    }
    return least;
}

double complex tg_floquet_exponent(double complex multiplier, double period) {
    return CMPLX(log(cabs(multiplier)) / period, fabs(carg(multiplier)) / period);
}
