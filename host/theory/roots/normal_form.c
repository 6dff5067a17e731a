/* The cubic term of the normal form z' = lambda z + c z |z|^2 of a simple root lambda.
 *
 * With Delta q = 0, p Delta = 0 and p Delta' q = 1 at lambda, and B and C the reactions' second
 * and third derivatives,
 *
 *     2 c = p sum over k of w_k (C(q, q, q*) + B(q*, h20) + 2 B(q, h11)),
 *     h20 = Delta_k(2 lambda)^-1 B(q, q),    h11 = Delta_k(lambda + lambda*)^-1 B(q, q*).
 *
 * The square of a cosine mode holds the modes k whose indices are each 0 or doubled, and w_k has a
 * factor 1/2 for each 0 and 1/4 for each doubling. A real root's amplitude is a = z + z*, so the c
 * of a' = lambda a + c a^3 is a third of this.
 *
 * Within one mode this is the projection formula of Yu. A. Kuznetsov (2004), Elements of Applied
 * Bifurcation Theory, 3rd edition, Springer, with Delta in the place of lambda I - A.
 *
 * The reactions are expanded twice in z and z*. About the state plus z q + z* q*, their terms in
 * z^2 and z z* force h20 / 2 and h11. With the weighted means of those added, their term in z^2 z*
 * is the sum above. */
#include "theory/roots/normal_form.h"

#include "expr/series.h"
#include "theory/roots/resolvent.h"

#include <math.h>
#include <string.h>

typedef struct {
    const tg_case *model;
    const tg_grid_mode *mode;
    tg_resolvent resolvent;
    int n;
    double complex root, *q, *p;
    double rate;            /* against which another root counts as near */
    tg_series *disturbance; /* by species, and then by delayed term */
    tg_series *reactions;   /* by species */
} expansion;

/* Adds to one term of a species' series, and of its delayed terms', for the lambda at which Delta
 * was last evaluated. */
static void disturb(const expansion *e, int species, int term, double complex value, double gross) {
    const tg_term *terms = e->model->terms;
    e->disturbance[species].term[term] += value;
    e->disturbance[species].gross[term] += gross;
    for (int k = 0; k < e->model->term_count; k++) {
        if (terms[k].species != species)
            continue;
        const double complex transform = e->resolvent.linear->transforms[terms[k].delay];
        e->disturbance[e->n + k].term[term] += value * transform;
        e->disturbance[e->n + k].gross[term] += gross * cabs(transform);
    }
}

static void expand_reactions(const expansion *e) {
    const tg_scope scope = {.parameters = e->model->values};
    for (int s = 0; s < e->n; s++)
        e->reactions[s] = tg_expr_series(e->model->species[s].reaction, &scope, e->disturbance,
                                         e->disturbance + e->n);
}

static void start_disturbance(const expansion *e) {
    for (int s = 0; s < e->n; s++)
        disturb(e, s, TG_Z, e->q[s], cabs(e->q[s]));
    for (int k = 0; k < e->n + e->model->term_count; k++) {
        tg_series *series = &e->disturbance[k];
        const double density = e->resolvent.linear->state[tg_variable_species(e->model, k)];
        series->term[TG_CONSTANT] = density;
        series->gross[TG_CONSTANT] = fabs(density);
        series->term[TG_W] = conj(series->term[TG_Z]);
        series->gross[TG_W] = series->gross[TG_Z];
    }
}

/* Adds a share of the response to one term of the reactions, by the resolvent as it stands. In a
 * `neutral` mode the forcing cancels by a law and not by chance, so only the result's size counts.
 */
static void add_response(const expansion *e, int term, double share, bool neutral) {
    for (int s = 0; s < e->n; s++) {
        double complex response = 0;
        double gross = 0;
        for (int k = 0; k < e->n; k++) {
            const double complex entry = e->resolvent.inverse[s * e->n + k];
            response += entry * e->reactions[k].term[term];
            gross += cabs(entry) * e->reactions[k].gross[term];
        }
        disturb(e, s, term, share * response, share * (neutral ? cabs(response) : gross));
    }
}

/* The eigenvalue of the mode whose index is `chosen` times this one's along the axes whose bits are
 * set in `axes`, and `other` times along the rest. Negative if a chosen axis has the index 0. */
static double harmonic(const expansion *e, int axes, int chosen, int other) {
    double mu = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int times = axes >> axis & 1 ? chosen : other;
        if (axes >> axis & 1 && e->mode->index[axis] == 0)
            return -1;
        if (e->mode->index[axis])
            mu +=
                times * times * e->mode->exact[axis] * e->resolvent.linear->eigenvalue_scale[axis];
    }
    return mu;
}

/* Whether a mode with tripled indices, which the cubic terms force, has the same root. */
static bool cube_resonates(expansion *e) {
    for (int tripled = 1; tripled < 8; tripled++) {
        const double mu = harmonic(e, tripled, 3, 1);
        if (mu >= 0 && !tg_resolvent_set(&e->resolvent, mu, e->root, e->rate))
            return true;
    }
    return false;
}

/* Adds the means of h20 / 2 and h11 to the disturbance; false at a resonance. Each axis along which
 * the mode varies gives 2/3 of the weight to the index 0, and 1/3 to the doubled one. */
static bool add_second_order(expansion *e, int waves, bool *neutral) {
    for (int doubled = 0; doubled < 8; doubled++) {
        const double mu = harmonic(e, doubled, 2, 0);
        if (mu < 0)
            continue;
        const int doublings = (doubled & 1) + (doubled >> 1 & 1) + (doubled >> 2);
        const double share = pow(2, waves - doublings) / pow(3, waves);
        const bool has_zero = !tg_resolvent_set(&e->resolvent, mu, 0, e->rate);
        *neutral |= has_zero;
        if (creal(e->root) == 0 ? has_zero
                                : !tg_resolvent_set(&e->resolvent, mu, 2 * creal(e->root), e->rate))
            return false;
        add_response(e, TG_ZW, share, has_zero);
        const bool pair = cimag(e->root) != 0;
        if (pair && !tg_resolvent_set(&e->resolvent, mu, 2 * e->root, e->rate))
            return false;
        add_response(e, TG_ZZ, share, has_zero && !pair);
    }
    return true;
}

static void find_coefficient(expansion *e, double mu, tg_normal_form *form) {
    const tg_linear *linear = e->resolvent.linear;
    const bool pair = cimag(e->root) != 0;
    int waves = 0;
    for (int axis = 0; axis < 3; axis++)
        waves += e->mode->index[axis] > 0;
    /* A real root has no frequency, so its rate is that at which diffusion moves it. */
    e->rate = fabs(cimag(e->root));
    for (int s = 0; s < e->n && !pair; s++)
        e->rate += mu * linear->diffusion[s] * cabs(e->p[s] * e->q[s]);
    if (!(e->rate > 0) || tg_grid_mode_is_repeated(e->model, e->mode, linear->eigenvalue_scale))
        return;
    start_disturbance(e);
    expand_reactions(e);
    if (cube_resonates(e) || !add_second_order(e, waves, &form->neutral))
        return;
    expand_reactions(e);
    const double weight = pow(0.75, waves) / (pair ? 1 : 3);
    form->coefficient = form->gross = 0;
    for (int s = 0; s < e->n; s++) {
        form->coefficient += weight * e->p[s] * e->reactions[s].term[TG_ZZW];
        form->gross += weight * cabs(e->p[s]) * e->reactions[s].gross[TG_ZZW];
    }
}

bool tg_normal_form_find(tg_linear *linear, const tg_case *model, const tg_grid_mode *mode,
                         double mu, double complex root, tg_normal_form *form) {
    const size_t n = (size_t)linear->n;
    tg_arena arena = {0};
    expansion e = {.model = model,
                   .mode = mode,
                   .n = linear->n,
                   .root = root,
                   .q = tg_arena_take(&arena, n, sizeof(double complex)),
                   .p = tg_arena_take(&arena, n, sizeof(double complex)),
                   .disturbance =
                       tg_arena_take(&arena, n + (size_t)linear->terms, sizeof(tg_series)),
                   .reactions = tg_arena_take(&arena, n, sizeof(tg_series))};
    const bool enough_memory = e.q && e.p && e.disturbance && e.reactions &&
                               tg_resolvent_create(&e.resolvent, linear, &arena);
    *form = (tg_normal_form){.eigenvector = form->eigenvector, .coefficient = NAN};
    form->simple = enough_memory && tg_resolvent_null_vectors(&e.resolvent, mu, root, e.q, e.p);
    if (form->simple && form->eigenvector)
        memcpy(form->eigenvector, e.q, n * sizeof *e.q);
    if (form->simple)
        find_coefficient(&e, mu, form);
    tg_arena_free(&arena);
    return enough_memory;
}
