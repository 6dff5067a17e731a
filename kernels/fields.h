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
    gather(c, NUMBER(0), LAGS, &in);
    rates(c, &in, rate);
    EACH_SPECIES (s) {
        AT(SLOPE, s) = rate[s];
    }
}

/* Applies impulse WHICH in place. */
RARE_KERNEL(impulse, 0) {
    enum { STATE, LAGS };
    inputs in;
    real u[SPECIES];
    gather(c, NUMBER(0), LAGS, &in);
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

/* How far the interpolant is from view 0, against a density of at least number 4 and the tolerance
 * in number 5. */
GAUGE(misfit, 0) {
    const real density =
        at_least(at_least(magnitude(AT(1, 0)), magnitude(AT(3, 0))), magnitude(AT(0, 0)));
    return excess(magnitude(interpolate(c) - AT(0, 0)), at_least(density, NUMBER(4)), NUMBER(5));
}

/* The field times number 0, a sign; infinite where it is not finite. */
GAUGE(extreme, 0) {
    const real value = AT(0, 0);
    return pick(magnitude(value) <= LARGEST, NUMBER(0) * value, INFINITY);
}
