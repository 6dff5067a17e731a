/* The equations in one cell:  du/dt = div(D grad u) + reaction.
 *
 * The Laplacian is the sum of the fluxes through the cell's faces, so what leaves one cell enters
 * the next and mass is conserved. */

INLINE site locate(const cell *c, real time) {
    int index[3] = {c->index[0], c->index[1], c->index[2]};
    if (DIMENSIONS > 0) {
        const int last = DIMENSIONS > 0 ? DIMENSIONS - 1 : 0;
        index[last] += c->shape->first;
        if (WRAPS >> last & 1) /* a halo may lie past an end */
            index[last] += index[last] < 0                 ? c->shape->total
                           : index[last] < c->shape->total ? 0
                                                           : -c->shape->total;
    }
    site at;
    at.constants = c->constants;
    at.time = time;
    UNROLL for (int axis = 0; axis < 3; axis++) {
        at.position[axis] = ((real)index[axis] + 0.5F) * c->constants[TG_AT_SPACING(axis)];
    }
    at.cell = index[0] + c->shape->cells[0] * (index[1] + c->shape->cells[1] * (bits)index[2]);
    at.seed = c->shape->seed;
    at.inside = MASKED ? AT(TG_TERRAIN, MAPS) : 1;
    UNROLL for (int map = 0; map < MAPS; map++) {
        at.map[map] = AT(TG_TERRAIN, map);
    }
    return at;
}

/* The difference to the next cell down (side 0) or up an axis. Beyond an end that holds zero stands
 * minus the cell itself. */
INLINE real rise(const cell *c, int field, int axis, int side) {
    const real next = beside(c, field, axis, side);
    const int wall = c->index[axis] == (side ? c->shape->cells[axis] - 1 : 0);
    return (ABSORBS >> axis & 1 ? pick(wall, -next, next) : next) - AT(0, field);
}

/* div(D grad u) for species s, whose values are the given field of view 0. In an uneven habitat its
 * faces start at the given field of `view`. */
INLINE real divergence(const cell *c, int s, int field, int view, int faces) {
    real sum = 0;
    UNROLL for (int axis = 0; axis < DIMENSIONS; axis++) {
        const real down = rise(c, field, axis, 0), up = rise(c, field, axis, 1);
        const real across =
            UNEVEN ? AT(view, faces + 2 * axis) * down + AT(view, faces + 2 * axis + 1) * up
                   : down + up;
        const real rate = c->constants[TG_AT_RATE(s, axis)];
        sum = axis ? sum + rate * across : rate * across;
    }
    return sum;
}

/* The same, at no cost for a species that stays put. */
INLINE real diffuse(const cell *c, int s, int field) {
    return DIFFUSES(s) ? divergence(c, s, field, TG_TERRAIN, FACES(s)) : 0;
}

/* What the formulas read. A stage may dip below zero where the solution does not, and a root or a
 * logarithm must not see that. */
typedef struct {
    site at;
    real u[SPECIES], lag[TERMS + 1];
    real spread[SPECIES]; /* the diffusion of each, once it is known */
} inputs;

/* The delayed terms are in view `lags`. */
INLINE void gather_with(const cell *c, real time, int lags, const real *u, inputs *in) {
    in->at = locate(c, time);
    EACH_SPECIES (s) {
        in->u[s] = at_least(u[s], c->constants[TG_AT_LEAST(s)]);
    }
    UNROLL for (int term = 0; term < TERMS; term++) {
        in->lag[term] = AT(lags, term);
    }
}

/* The densities are in view 0. */
INLINE void gather(const cell *c, real time, int lags, inputs *in) {
    real u[SPECIES];
    EACH_SPECIES (s) {
        u[s] = AT(0, s);
    }
    gather_with(c, time, lags, u, in);
}

/* du/dt for the densities in view 0. */
INLINE void rates(const cell *c, inputs *in, real *rate) {
    reaction(&in->at, in->u, in->lag, rate);
    EACH_SPECIES (s) {
        in->spread[s] = diffuse(c, s, s);
        if (DIFFUSES(s))
            rate[s] += in->spread[s];
    }
}

/* The densities against which a step of length h, ending in view 0, is measured: the cell's own,
 * however small. The exception is a cell that its neighbours or other species are filling quickly.
 * No step resolves the leading edge of such a tail, and what arrives next swamps its error, so it
 * need only be accurate beside a small share of the species' peak. */
INLINE void yardsticks(const cell *c, const inputs *in, real h, int before, real *density) {
    real inflow[SPECIES];
    supply(&in->at, in->u, in->lag, inflow);
    EACH_SPECIES (s) {
        const real own = at_least(magnitude(AT(0, s)), magnitude(AT(before, s)));
        const real arriving = h * magnitude(inflow[s] + in->spread[s]);
        const real faint = c->constants[TG_AT_FAINT(s)];
        density[s] = at_least(own, pick(256 * arriving > own, faint, 0));
    }
}
