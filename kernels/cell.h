/* The equations in one cell:  du/dt = div(D grad u) + reaction.
 *
 * The Laplacian is the sum of the fluxes through the cell's faces, so what leaves one cell enters
 * the next and mass is conserved. */

#define HELD(k, field) AT(TG_TERRAIN, TERRAIN_FIELDS + TG_HELD_FIELDS * (k) + (field))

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
    UNROLL for (int k = 0; k < JUMPS; k++) {
        at.held[2 * k] = HELD(k, TG_HELD_SHARE);
        at.held[2 * k + 1] = HELD(k, TG_HELD_MARK);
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
    real spread[SPECIES]; /* the diffusion of each, or 0 until it is known */
    real pinned[SPECIES]; /* by how much its rate jumps at a switch on which the cell slides */
} inputs;

/* The delayed terms are in view `lags`. */
INLINE void gather_with(const cell *c, real time, int lags, const real *u, inputs *in) {
    in->at = locate(c, time);
    EACH_SPECIES (s) {
        in->u[s] = at_least(u[s], c->constants[TG_AT_LEAST(s)]);
        in->spread[s] = in->pinned[s] = 0;
    }
    UNROLL for (int term = 0; term < TERMS; term++) {
        in->lag[term] = AT(lags, term);
    }
}

INLINE void gather_from(const cell *c, real time, int view, int lags, inputs *in) {
    real u[SPECIES];
    EACH_SPECIES (s) {
        u[s] = AT(view, s);
    }
    gather_with(c, time, lags, u, in);
}

/* Sets the diffusion of the densities in view 0. */
INLINE void find_spread(const cell *c, inputs *in) {
    EACH_SPECIES (s) {
        in->spread[s] = diffuse(c, s, s);
    }
}

INLINE void add_spread(const inputs *in, real *rate) {
    EACH_SPECIES (s) {
        if (DIFFUSES(s))
            rate[s] += in->spread[s];
    }
}

/* In space some cell may always be at a switch, and then no step can land on each. But a cell
 * arrives at one only now and then, and may err by this many tolerances when it does. */
#define CROSSING_TOLERANCES (DIMENSIONS > 0 ? 30 : 1)

#if JUMPS
/* What jump k does to a cell: how fast its function rises on either side, and by how much the
 * reactions jump. */
typedef struct {
    real off, on, jump[SPECIES];
} branches;

/* How fast the function of jump k rises while the densities change at some rates. */
INLINE real rise_of(const inputs *in, int k, const real *rate) {
    real motion[2 * SPECIES], rises[JUMPS];
    EACH_SPECIES (s) {
        motion[s] = in->u[s];
        motion[SPECIES + s] = rate[s];
    }
    switch_rates(&in->at, motion, in->lag, rises);
    return rises[k];
}

INLINE void try_branches(inputs *in, int k, branches *found) {
    const real share = in->at.held[2 * k];
    real off[SPECIES], on[SPECIES];
    in->at.held[2 * k] = 0;
    held_reaction(&in->at, in->u, in->lag, off);
    in->at.held[2 * k] = 1;
    held_reaction(&in->at, in->u, in->lag, on);
    in->at.held[2 * k] = share;
    EACH_SPECIES (s) {
        found->jump[s] = on[s] - off[s];
    }
    add_spread(in, off);
    add_spread(in, on);
    found->off = rise_of(in, k, off);
    found->on = rise_of(in, k, on);
}

/* The share at which the function rises as the cell aims, or as nearly as it can. */
INLINE real sliding_share(const branches *both, real aim, real otherwise) {
    const real share = (both->off - aim) / (both->off - both->on);
    return pick((magnitude(aim) <= LARGEST) & (both->off > both->on),
                at_most(at_least(share, 0), 1), otherwise);
}

/* Switches that slide together settle their shares in turns. */
#define TURNS (JUMPS > 1 ? 3 : 1)
#if JUMPS > 2
#define EACH_JUMP(k) for (int k = 0; k < JUMPS; k++)
#else
#define EACH_JUMP(k) UNROLL for (int k = 0; k < JUMPS; k++)
#endif
#endif

/* The reactions, with each jump as the cell holds it. */
INLINE void react(const cell *c, inputs *in, real *out) {
#if JUMPS
    for (int turn = 0; turn < TURNS; turn++) {
        EACH_JUMP(k) {
            if (!SLIDES(k))
                continue;
            branches both;
            try_branches(in, k, &both);
            in->at.held[2 * k] = sliding_share(&both, HELD(k, TG_HELD_AIM), HELD(k, TG_HELD_SHARE));
            const int near = (magnitude(HELD(k, TG_HELD_AIM)) < 2 * (both.off - both.on)) |
                             ((HELD(k, TG_HELD_STAY) < 1) & (both.off > both.on));
            EACH_SPECIES (s) {
                in->pinned[s] = at_least(in->pinned[s], pick(near, magnitude(both.jump[s]), 0));
            }
        }
    }
#endif
    held_reaction(&in->at, in->u, in->lag, out);
}

/* The species' greatest density in any cell, as last surveyed; 0 when well mixed. */
INLINE real peak_of(const cell *c, int s) {
    return c->constants[TG_AT_FAINT(s)] * (1 / TG_FAINT);
}

/* What a step of length h is measured against, given the densities at its start and the state at
 * its end, all but its own motion.
 *
 * The density is the cell's own, however small. The exception is a cell that its neighbours or
 * other species are filling quickly. No step resolves the leading edge of such a tail, and what
 * arrives next swamps its error, so it need only be accurate beside a small share of the species'
 * peak. Nor has a cell that a switch holds at zero any density of its own. */
INLINE void yardsticks(const cell *c, const inputs *in, real h, int before, yardstick *by) {
    real inflow[SPECIES], terms[SPECIES];
    supply(&in->at, in->u, in->lag, inflow);
    gross(&in->at, in->u, in->lag, terms);
    EACH_SPECIES (s) {
        const real own = at_least(magnitude(in->u[s]), magnitude(AT(before, s)));
        const real arriving = h * magnitude(inflow[s] + in->spread[s]);
        const real scarce = c->constants[TG_AT_SCARCE(s)] * c->constants[TG_AT_RECORD(s)];
        const real pinned =
            JUMPS ? pick(own < 2 * h * in->pinned[s], CROSSING_TOLERANCES * peak_of(c, s), 0) : 0;
        by[s] = measured(own, at_least(scarce, pinned), h * terms[s]);
        by[s].density =
            at_least(by[s].density, pick(256 * arriving > own, c->constants[TG_AT_FAINT(s)], 0));
        by[s].motion = at_least(by[s].motion, h * c->constants[TG_AT_SPEED(s)]);
        by[s].size = at_least(own, peak_of(c, s));
    }
}
