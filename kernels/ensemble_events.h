/* What a member of an ensemble does only now and then, one lane at a time: impulses, breakpoints
 * and the letters that tell the host what it saw. */

#define IMPULSE(n, row) ROW(ROW_IMPULSES + TG_IMPULSE_ROWS * (n) + (row))

/* The row at which a new letter's values go. */
INLINE int post(lanes *g, int l, real time, int tag) {
    const int row = ROW_OUTBOX + (int)ROW(TG_ROW_LETTERS) * (2 + SHOWN);
    ROW(TG_ROW_LETTERS) += 1;
    ROW(row) = time;
    ROW(row + 1) = (real)tag;
    return row + 2;
}

INLINE void widen_range(lanes *g, int l, int s, real low, real high) {
    ROW(TG_ROW_SPECIES + 2 * s) = -at_least(-ROW(TG_ROW_SPECIES + 2 * s), -low);
    ROW(TG_ROW_SPECIES + 2 * s + 1) = at_least(ROW(TG_ROW_SPECIES + 2 * s + 1), high);
}

/* The extrema within the newest interval. */
INLINE void note_extrema(lanes *g, int l) {
    const long n = g->head - 1;
    const real from = RECORD(n, 0), h = g->t[l] - from;
    for (int s = 0; s < SHOWN && h > 0 && from >= ROW(TG_ROW_FROM); s++) {
        const real first = SLOPE(n, s), last = SLOPE(n + 1, s);
        if ((first > 0) == (last > 0))
            continue;
        real w[5];
        real share = 0.5; /* near there, the bulge has the slope of some more rise */
        for (int pass = 0; pass < 3; pass++)
            share = turning_point(h * first, h * last,
                                  VALUE(n + 1, s) - VALUE(n, s) +
                                      BULGE(n + 1, s) * (1 - 2 * share) / 3);
        const real time = from + h * share;
        hermite(from, g->t[l], time, w);
        const real value = at_least(blend(g, l, n, s, w), LEAST(s));
        widen_range(g, l, s, value, value);
        if (ROW(TG_ROW_STROBE + 1) > 0)
            continue;
        const int row = post(g, l, time, 2 * s + (last > 0));
        for (int k = 0; k < SHOWN; k++)
            ROW(row + k) = at_least(blend(g, l, n, k, w), LEAST(k));
    }
}

/* Reports the size of the disturbance, with its past as part of it, and keeps it near 1. */
INLINE void note_disturbance(lanes *g, int l) {
    const real memory = ROW(TG_ROW_MEMORY), oldest = g->t[l] - memory;
    real sum = 0;
    EACH_SPECIES (s) {
        sum += IS_TANGENT(s) ? g->u[s][l] * g->u[s][l] : 0;
    }
    const int reports = g->t[l] >= ROW(TG_ROW_FROM);
    if (!reports && sum > 1e-60 && sum < 1e60)
        return;
    for (long n = g->head; RECORD(n, 0) > oldest; n--) {
        const real share = (RECORD(n, 0) - at_least(RECORD(n - 1, 0), oldest)) / (2 * memory);
        EACH_SPECIES (s) {
            sum += IS_TANGENT(s)
                       ? share * (VALUE(n, s) * VALUE(n, s) + VALUE(n - 1, s) * VALUE(n - 1, s))
                       : 0;
        }
    }
    if (reports) {
        const int row = post(g, l, g->t[l], TG_TAG_NORM);
        ROW(row) = ROW(TG_ROW_LOG) + MATH(log)(sum) / 2;
    }
    if (!((sum > 0 && sum < 1e-60) || (sum > 1e60 && sum < LARGEST)))
        return;
    const real factor = 1 / MATH(sqrt)(sum);
    ROW(TG_ROW_LOG) += MATH(log)(sum) / 2;
    for (int s = 0; s < SPECIES; s++) {
        for (long n = g->head > g->mask ? g->head - g->mask : 0; IS_TANGENT(s) && n <= g->head;
             n++) {
            VALUE(n, s) *= factor;
            SLOPE(n, s) *= factor;
            BULGE(n, s) *= factor;
        }
        g->u[s][l] = VALUE(g->head, s);
        g->slope[s][l] = SLOPE(g->head, s);
    }
    for (int d = 0; d < DELAYS; d++)
        hold(g, l, d, g->held[d][l]);
}

/* An impulse with no period has, as its first time, the row of its list. */
INLINE real impulse_time(const lanes *g, int l, int n) {
    const real first = IMPULSE(n, TG_IMPULSE_FIRST), every = IMPULSE(n, TG_IMPULSE_EVERY);
    const real applied = IMPULSE(n, TG_IMPULSE_APPLIED), time = first + applied * every;
    if (every == 0)
        return ROW((long)(first + applied));
    return time <= IMPULSE(n, TG_IMPULSE_UNTIL) + slack(time) ? time : INFINITY;
}

/* Passes the echoes of jumps that are due, and returns the time of the next. */
INLINE real pass_echoes(lanes *g, int l, real due) {
    real next = INFINITY;
    for (int edge = 0; edge < 2 * DELAYS; edge++) {
        const int d = edge / 2, smoothing = IS_WINDOW(d) ? 2 : 1;
        const real lag = DELAY(d, TG_DELAY_TO + edge % 2);
        if (!IS_READ(d) || (edge % 2 && !IS_WINDOW(d)) || lag <= 2 * slack(due))
            continue;
        long n = (long)DELAY(d, TG_DELAY_ECHOES + edge % 2);
        for (; n < (long)ROW(TG_ROW_JUMPS) && JUMP(n, 0) + lag <= due; n++)
            ROW(TG_ROW_ORDER) = smaller(ROW(TG_ROW_ORDER), JUMP(n, 1) + (real)smoothing);
        DELAY(d, TG_DELAY_ECHOES + edge % 2) = (real)n;
        next = n < (long)ROW(TG_ROW_JUMPS) ? smaller(next, JUMP(n, 0) + lag) : next;
    }
    return next;
}

/* Passes any stroboscopic sample that is due, and returns the time of the next. */
INLINE real pass_strobe(lanes *g, int l, real due) {
    const real every = ROW(TG_ROW_STROBE + 1),
               next = ROW(TG_ROW_STROBE) + every * ROW(TG_ROW_STROBE + 2);
    if (every == 0 || next > due)
        return every == 0 ? INFINITY : next;
    const int row = post(g, l, next, TG_TAG_STROBE);
    for (int s = 0; s < SHOWN; s++)
        ROW(row + s) = g->u[s][l];
    ROW(TG_ROW_STROBE + 2) += 1;
    return next + every;
}

/* At a stop: asks for the next tick of no length, or else sets the next stop. */
INLINE void attend(lanes *g, int l) {
    const real t = g->t[l], due = t + slack(t), end = ROW(TG_ROW_END), from = ROW(TG_ROW_FROM);
    real stop = from > due ? from : end;
    pass_echoes(g, l, due);
    g->jump[l] = ROW(TG_ROW_ORDER) <= 1 && ROW(TG_ROW_FRESH) < t;
    for (int n = IMPULSES - 1; n >= 0; n--) {
        stop = smaller(stop, impulse_time(g, l, n));
        g->jump[l] = impulse_time(g, l, n) <= due ? n + 2 : g->jump[l];
    }
    if (g->jump[l] > 1) {
        IMPULSE(g->jump[l] - 2, TG_IMPULSE_APPLIED) += 1;
        ROW(TG_ROW_ORDER) = smaller(ROW(TG_ROW_ORDER), IMPULSE(g->jump[l] - 2, TG_IMPULSE_ORDER));
    }
    if (g->jump[l]) {
        ROW(TG_ROW_FRESH) = t;
        return;
    }
    if (ROW(TG_ROW_ORDER) < TG_NO_ECHO) {
        JUMP((long)ROW(TG_ROW_JUMPS), 0) = t;
        JUMP((long)ROW(TG_ROW_JUMPS), 1) = ROW(TG_ROW_ORDER);
        ROW(TG_ROW_JUMPS) += 1;
    }
    ROW(TG_ROW_ORDER) = TG_NO_ECHO;
    stop = smaller(stop, smaller(pass_echoes(g, l, due), pass_strobe(g, l, due)));
    ROW(TG_ROW_STOP) = stop < end - slack(end) ? stop : end;
    ROW(TG_ROW_FROM) = from <= due ? smaller(from, t) : from;
    g->due[l] = 0;
    for (int s = 0; s < SHOWN && from <= due; s++)
        widen_range(g, l, s, g->u[s][l], g->u[s][l]);
    if (TANGENT && (ROW(TG_ROW_FROM) == t || end <= due))
        note_disturbance(g, l);
    if (end <= due) {
        ROW(TG_ROW_STATUS) = TG_FINISHED;
        g->running[l] = 0;
    }
}
