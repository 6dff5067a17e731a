/* The disturbance is marched through the pieces, each of which is a small linear system.
 *
 * A shift along a cycle is taken out after every piece, and not once at the end. Along a stretch
 * that repels, the small error in that shift would otherwise grow until it hid the true
 * multipliers. */
#include "theory/orbits/floquet/monodromy.h"

#include <math.h>

static double *at(const tg_monodromy *m, double *course, int piece, int member) {
    return course + tg_node_place((piece + m->depth) * m->members.count + member, 0);
}

static bool is_felt(const tg_monodromy *m, int term) {
    for (int member = 0; member < m->members.count; member++) {
        if (m->linear->felt[m->members.variables[member] * m->linear->terms + term])
            return true;
    }
    return false;
}

/* Sets `reaches`, `depth` and `size`. */
static void measure_past(tg_monodromy *m) {
    const tg_linearised *linear = m->linear;
    for (size_t k = 0; k < linear->reads.count; k++) {
        const tg_read *read = &linear->reads.items[k];
        const int member = m->members.places[linear->model->terms[read->term].species];
        const int reach = read->piece < 0 ? -read->piece : 1;
        if (member >= 0 && reach > m->reaches[member] && is_felt(m, read->term))
            m->reaches[member] = reach;
    }
    m->depth = 1;
    for (int member = 0; member < m->members.count; member++) {
        m->depth = m->reaches[member] > m->depth ? m->reaches[member] : m->depth;
        m->size += m->reaches[member] ? m->reaches[member] * TG_NODES : 1;
    }
}

static void list_slots(tg_monodromy *m) {
    size_t *slot = m->slots;
    for (int member = 0; member < m->members.count; member++) {
        const int reach = m->reaches[member];
        for (int k = reach ? 0 : TG_DEGREE; k < (reach ? reach : 1) * TG_NODES; k++)
            *slot++ = (size_t)(at(m, m->course, -1 - k / TG_NODES, member) - m->course) +
                      (size_t)k % TG_NODES;
    }
}

/* At a piece's start the slope is that at the end of the one before, which collocation has made
 * exact. */
static void set_shift(tg_monodromy *m) {
    const tg_orbit *orbit = m->linear->orbit;
    for (int piece = -m->depth; piece < orbit->pieces; piece++) {
        for (int place = 0; place < m->members.count * TG_NODES; place++) {
            const int member = place / TG_NODES, node = place % TG_NODES,
                      v = m->members.variables[member],
                      from = tg_orbit_wrap(orbit, piece - (node == 0));
            at(m, m->shift, piece, member)[node] =
                tg_basis_slope(tg_orbit_nodes(orbit, from, v), node ? node : TG_DEGREE) /
                (tg_orbit_width(orbit, from) * m->linear->units[v]);
        }
    }
}

/* What the earlier pieces give to the equations of one node. */
static void gather_node(const tg_monodromy *m, double *course, int piece, int node) {
    const tg_linearised *linear = m->linear;
    const int count = m->members.count, *variables = m->members.variables;
    const size_t place = tg_node_place(piece, node);
    double *right = m->right + node;
    for (int member = 0; member < count; member++) {
        double sum = 0;
        for (int other = 0; other < count && node == 0; other++)
            sum += tg_linearised_now(linear, place, variables[member])[variables[other]] *
                   at(m, course, piece - 1, other)[TG_DEGREE];
        right[(long)member * TG_NODES] = sum;
    }
    const double factor = node ? linear->orbit->period * tg_orbit_width(linear->orbit, piece) : 1;
    for (size_t k = linear->first_read[place]; k < linear->first_read[place + 1]; k++) {
        const tg_read *read = &linear->reads.items[k];
        const int source = m->members.places[linear->model->terms[read->term].species];
        if (source < 0 || read->piece >= piece || read->piece < -m->reaches[source])
            continue;
        const double value =
            factor * tg_basis_dot(read->weights, at(m, course, read->piece, source));
        for (int member = 0; member < count; member++)
            right[(long)member * TG_NODES] +=
                value * tg_linearised_past(linear, place, variables[member])[read->term];
    }
}

/* Diffusion's part is put back as a source, so that the pieces' own factors serve. */
static void set_defect(tg_monodromy *m) {
    const tg_orbit *orbit = m->linear->orbit;
    for (int piece = 0; piece < orbit->pieces; piece++) {
        const double *shift = at(m, m->shift, piece, 0);
        double *defect = at(m, m->defect, piece, 0);
        for (int node = 0; node < TG_NODES; node++)
            gather_node(m, m->shift, piece, node);
        for (int k = 0; k < m->members.count * TG_NODES; k++)
            m->right[k] += k % TG_NODES ? orbit->period * tg_orbit_width(orbit, piece) *
                                              m->members.damping[k / TG_NODES] * shift[k]
                                        : 0;
        tg_chunked_lu_solve(&m->factors[piece], m->right, defect);
        for (int k = 0; k < m->members.count * TG_NODES; k++)
            defect[k] = shift[k] - defect[k];
    }
}

bool tg_monodromy_create(tg_monodromy *m, const tg_linearised *linear, int block, double mu,
                         tg_shift_rule rule) {
    *m = (tg_monodromy){.linear = linear};
    const int pieces = linear->orbit->pieces;
    if (!tg_members_create(&m->members, linear->variables, &m->arena) ||
        !TG_TAKE(&m->arena, m->reaches, linear->variables))
        return false;
    for (int v = block; v < linear->variables; v++) {
        if (linear->blocks[v] == block)
            tg_members_add(&m->members, v, mu * linear->diffusion[v]);
    }
    measure_past(m);
    const size_t length = tg_node_place((m->depth + pieces) * m->members.count, 0);
    if (!TG_TAKE(&m->arena, m->slots, m->size) || !TG_TAKE(&m->arena, m->course, length) ||
        !TG_TAKE(&m->arena, m->right, m->members.count * TG_NODES) ||
        (rule != TG_IGNORE_SHIFT && !TG_TAKE(&m->arena, m->shift, length)) ||
        (rule == TG_CORRECT_SHIFT && !TG_TAKE(&m->arena, m->defect, length)) ||
        !TG_TAKE(&m->arena, m->factors, pieces))
        return false;
    list_slots(m);
    if (m->shift)
        set_shift(m);
    for (int piece = 0; piece < pieces; piece++) {
        tg_chunked_lu *lu = &m->factors[piece];
        if (!tg_chunked_lu_clear(lu, m->members.count))
            return false;
        tg_collocation_add(linear, &m->members, piece, false, lu);
        m->singular |= !tg_chunked_lu_factor(lu);
        if (lu->failed)
            return false;
    }
    if (m->defect && !m->singular)
        set_defect(m);
    return true;
}

void tg_monodromy_free(tg_monodromy *m) {
    for (int piece = 0; m->factors && piece < m->linear->orbit->pieces; piece++)
        tg_chunked_lu_free(&m->factors[piece]);
    tg_arena_free(&m->arena);
}

/* The multiple of the shift that is nearest to the disturbance, in all that the pieces after this
 * one can read. With `times`, that multiple of the shift is subtracted there first. */
static double share_of_shift(const tg_monodromy *m, int piece, double times) {
    const tg_orbit *orbit = m->linear->orbit;
    const int back = tg_orbit_piece_at(orbit, orbit->edges[piece + 1] - m->linear->reach, true),
              oldest = back < piece ? back : piece;
    double along = 0, length = 0;
    for (int member = 0; member < m->members.count; member++) {
        const int reach = m->reaches[member], first = !reach            ? piece
                                                      : oldest > -reach ? oldest
                                                                        : -reach;
        for (int k = first; k <= piece; k++) {
            double *z = at(m, m->course, k, member);
            const double *shift = at(m, m->shift, k, member);
            for (int j = reach ? 0 : TG_DEGREE; j < TG_NODES; j++) {
                z[j] -= times * shift[j];
                along += z[j] * shift[j];
                length += shift[j] * shift[j];
            }
        }
    }
    return length > 0 ? along / length : 0;
}

/* Keeps a disturbance within the range of numbers, however far it grows or decays on its way.
 * Returns the power of 2 by which it was divided. */
static int rescale(const tg_monodromy *m, int piece) {
    double size = 0;
    for (int member = 0; member < m->members.count; member++)
        size += fabs(at(m, m->course, piece, member)[TG_DEGREE]);
    if (!(size > 1e100 || (size < 1e-100 && m->size == m->members.count)) || size == 0 ||
        isinf(size))
        return 0;
    const int power = ilogb(size);
    for (double *z = m->size == m->members.count ? at(m, m->course, piece, 0) : m->course;
         z < at(m, m->course, piece + 1, 0); z++)
        *z = ldexp(*z, -power);
    return power;
}

void tg_monodromy_apply(void *context, const double *past, double *later) {
    const tg_monodromy *m = context;
    const int pieces = m->linear->orbit->pieces;
    for (int k = 0; k < m->size; k++)
        m->course[m->slots[k]] = past[k];
    int power = 0;
    for (int piece = 0; piece < pieces; piece++) {
        for (int node = 0; node < TG_NODES; node++)
            gather_node(m, m->course, piece, node);
        tg_chunked_lu_solve(&m->factors[piece], m->right, at(m, m->course, piece, 0));
        const double share = m->shift ? share_of_shift(m, m->defect ? piece - 1 : piece, 0) : 0;
        for (int k = 0; k < m->members.count * TG_NODES && m->defect; k++)
            at(m, m->course, piece, 0)[k] += share * at(m, m->defect, piece, 0)[k];
        if (m->shift && !m->defect)
            share_of_shift(m, piece, share);
        power += rescale(m, piece);
    }
    const double *moved = m->course + tg_node_place(pieces * m->members.count, 0);
    for (int k = 0; k < m->size; k++)
        later[k] = power ? ldexp(moved[m->slots[k]], power) : moved[m->slots[k]];
}
