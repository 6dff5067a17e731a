/* Kernels that every stepper shares: the start, the past, impulses and measurements. */

/* View 0 becomes the state at t = 0 (WHICH = 1), or the history just before it. */
RARE_KERNEL(start, 0) {
    const site at = locate(c, 0);
    real u[SPECIES];
    if (WHICH)
        initial(&at, u);
    else
        history(&at, u);
    EACH_SPECIES (s) {
        AT(0, s) = u[s];
    }
}

RARE_KERNEL(slope, SPECIES) {
    enum { STATE, LAGS, SLOPE };
    real rate[SPECIES];
    inputs in;
    gather_from(c, NUMBER(0), STATE, LAGS, &in);
    find_spread(c, &in);
    reaction(&in.at, in.u, in.lag, rate);
    add_spread(&in, rate);
    EACH_SPECIES (s) {
        AT(SLOPE, s) = rate[s];
    }
}

/* Applies impulse WHICH in place. */
RARE_KERNEL(impulse, 0) {
    enum { STATE, LAGS };
    inputs in;
    real u[SPECIES];
    gather_from(c, NUMBER(0), STATE, LAGS, &in);
    EACH_SPECIES (s) {
        u[s] = AT(STATE, s);
    }
    impulse(WHICH, &in.at, in.u, in.lag, u);
    EACH_SPECIES (s) {
        AT(STATE, s) = u[s];
    }
}

/* Views 1 to 4 are the value and slope at two times, and numbers 0 to 3 their weights. */
INLINE real interpolate(const cell *c) {
    return NUMBER(0) * AT(1, 0) + NUMBER(1) * AT(2, 0) + NUMBER(2) * AT(3, 0) +
           NUMBER(3) * AT(4, 0);
}

/* Number 4 is the least value that the species can have had. */
KERNEL(recall, 0) {
    AT(0, 0) = at_least(interpolate(c), NUMBER(4));
}

/* One piece of a window, added to the others unless number 5 is 0. */
KERNEL(recall_more, 0) {
    AT(0, 0) = pick(NUMBER(5) != 0, AT(0, 0), 0) + at_least(interpolate(c), NUMBER(4));
}

/* The history of species WHICH at a time before the start, times number 1, and added likewise. */
KERNEL(recall_history, 0) {
    const site at = locate(c, NUMBER(0));
    real u[SPECIES], value = 0;
    history(&at, u);
    EACH_SPECIES (s) {
        value = pick(s == WHICH, u[s], value);
    }
    AT(0, 0) = pick(NUMBER(5) != 0, AT(0, 0), 0) + NUMBER(1) * value;
}

RARE_KERNEL(scale, 0) {
    AT(0, 0) *= NUMBER(0);
}

/* How far the interpolant is from view 0, in tolerances, for species WHICH. The density counts as
 * at least number 4. Number 5 is the tolerance, 6 the time between the ends, and 7 the rate's
 * terms. */
GAUGE(misfit, 0) {
    const real h = NUMBER(6);
    const real own =
        at_least(at_least(magnitude(AT(1, 0)), magnitude(AT(3, 0))), magnitude(AT(0, 0)));
    const yardstick by = {at_least(own, NUMBER(4)), h * c->constants[TG_AT_SPEED(WHICH)],
                          at_least(own, peak_of(c, WHICH)), h * NUMBER(7)};
    return multiple(magnitude(interpolate(c) - AT(0, 0)),
                    1 / allowed_error(NUMBER(5), by, h, AT(2, 0), AT(4, 0)), own);
}

INLINE real in_habitat(const cell *c, real value) {
    return MASKED ? pick(AT(TG_TERRAIN, MAPS) != 0, value, -INFINITY) : value;
}

/* The interpolant less view 0, times number 4. */
GAUGE(deviation, 0) {
    return in_habitat(c, NUMBER(4) * (interpolate(c) - AT(0, 0)));
}

/* The field times number 0, a sign; infinite where it is not finite. */
GAUGE(extreme, 0) {
    const real value = AT(0, 0);
    return pick(magnitude(value) <= LARGEST, in_habitat(c, NUMBER(0) * value), INFINITY);
}
