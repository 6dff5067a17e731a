/* The time loop of an ensemble of well-mixed members: Tsitouras's method of order 5 (2011), with
 * error control and breakpoints, inside one kernel.
 *
 * Number 0 is how many blocks there are, and number 1 the most ticks to take. WHICH is the size of
 * the rings, a power of two. */

/* A step longer than a delay must be this much longer, so that all its stages overlap the delay. */
#define OVERLAP 10

/* The share of the tolerance at which a member is about as accurate as a run, whose estimate of the
 * error is more cautious. */
#define STRICTNESS 0.2

INLINE real shortest_step(const lanes *g, int l) {
    return 1e-12 * at_least(g->t[l], 1e-3 * smaller(ROW(TG_ROW_END), 1));
}

/* Chooses the tick's length, and says whether a delay falls within it. */
INLINE long choose_step(lanes *g, int l) {
    const real left = ROW(TG_ROW_STOP) - g->t[l];
    real h = pick(ROW(TG_ROW_FIXED) > 0, ROW(TG_ROW_FIXED),
                  at_least(ROW(TG_ROW_STEP), shortest_step(g, l)));
    h = smaller(smaller(h, left), smaller(ROW(TG_ROW_CEILING), 30 * ROW(TG_ROW_LAST)));
    UNROLL for (int n = 0; n < DELAYS * (DELAYS < 3 ? DELAYS : 3); n++) {
        const int d = n % (DELAYS ? DELAYS : 1);
        const real delay = DELAY(d, TG_DELAY_TO);
        if (IS_READ(d) && !IS_WINDOW(d))
            h = pick((h > delay * (1 + 1e-9)) & (h < OVERLAP * delay), delay, h);
    }
    const real steps = -MATH(floor)(-left / h * (1 - 1e-9));
    const int moves = (g->jump[l] == 0) & (g->running[l] != 0);
    g->to[l] = pick(moves, pick(steps > 1, g->t[l] + left / steps, ROW(TG_ROW_STOP)), g->t[l]);
    g->h[l] = g->to[l] - g->t[l];
    long overlaps = 0;
    EACH_DELAY (d) {
        const real delay = DELAY(d, TG_DELAY_TO);
        const int within = IS_READ(d) && !IS_WINDOW(d)
                               ? (g->h[l] > 1.5 * delay) | (delay <= 2 * slack(g->t[l]))
                               : 0;
        g->own[d][l] = pick(within, 1, 0);
        overlaps |= within;
    }
    return overlaps;
}

typedef struct {
    site at;
    real u[SPECIES], lag[TERMS + 1];
} stage_inputs;

INLINE void gather(const lanes *g, int l, int stage, const real *u, stage_inputs *in) {
    in->at = site_of(g, l, stage_time(g, l, stage));
    EACH_SPECIES (s) {
        in->u[s] = at_least(u[s], LEAST(s));
    }
    EACH_TERM (n) {
        const int s = TERM_SPECIES(n), d = TERM_DELAY(n);
        in->lag[n] = IS_READ(d) ? at_least(g->lag[stage][n][l] + g->own[d][l] * u[s], LEAST(s)) : 0;
    }
}

INLINE void rates(const lanes *g, int l, int stage, const real *u, real *rate) {
    stage_inputs in;
    gather(g, l, stage, u, &in);
    reaction(&in.at, in.u, in.lag, rate);
}

/* An impulse that makes a density negative ends every proof of signs. */
INLINE void apply_impulse(lanes *g, int l) {
    real u[SPECIES];
    stage_inputs in;
    int negative = 0;
    EACH_SPECIES (s) {
        u[s] = g->u[s][l];
    }
    gather(g, l, 0, u, &in);
    impulse((int)g->jump[l] - 2, &in.at, in.u, in.lag, u);
    EACH_SPECIES (s) {
        g->u[s][l] = u[s];
        negative |= u[s] < LEAST(s);
    }
    for (int s = 0; s < SPECIES && negative; s++)
        LEAST(s) = -INFINITY;
}

typedef struct {
    real u[SPECIES], slope[SPECIES], bulge[SPECIES];
    real error; /* in tolerances; not finite if the state is not */
    int calm;   /* whether every species barely changes, against the largest density or 1 */
} outcome;

enum { STAGES = 7, ESTIMATE = STAGES - 1, DENSE };

/* A sum of slopes, by a row of the tableau: one for each later stage, the error and the bulge. */
INLINE real combine(int row, const real *k) {
    const real tableau[DENSE + 1][STAGES] = {
        {0.161},
        {-0.008480655492356989, 0.335480655492357},
        {2.8971530571054935, -6.359448489975075, 4.3622954328695815},
        {5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525},
        {5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401,
         -0.028269050394068383},
        {0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081,
         2.324710524099774},
        {-0.0017800110522257771, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629,
         0.5823571654525552, -0.45808210592918697, 1.0 / 66},
        {-1.0530884977290216, 0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928,
         -34.87065786149661, 2.5}};
    real sum = tableau[row][0] * k[0];
    UNROLL for (int n = 1; n < STAGES; n++) {
        if (n <= row)
            sum += tableau[row][n] * k[n];
    }
    return sum;
}

/* A disturbance needs less accuracy, and only as a whole. If it is no number, it spoils nothing
 * else. */
INLINE void attempt(const lanes *g, int l, outcome *next) {
    const real h = g->h[l], tolerance = STRICTNESS * ROW(ROW_CONSTANTS + TG_AT_TOLERANCE);
    real k[SPECIES][STAGES], *u = next->u;
    EACH_SPECIES (s) {
        next->slope[s] = pick(h > 0, g->slope[s][l], 0);
    }
    UNROLL for (int n = 0; n < STAGES - 1; n++) {
        EACH_SPECIES (s) {
            k[s][n] = next->slope[s];
            u[s] = g->u[s][l] + h * combine(n, k[s]);
        }
        rates(g, l, n < NODES ? n : NODES - 1, u, next->slope);
    }
    real worst = 0, speed = 0, scale = 1, stray = 0, size = TINY;
    EACH_SPECIES (s) {
        k[s][STAGES - 1] = next->slope[s];
        next->bulge[s] = h * combine(DENSE, k[s]);
        const real lift = at_least(u[s], LEAST(s)) - u[s];
        const real error = h * magnitude(combine(ESTIMATE, k[s])) + lift;
        const real density = at_least(magnitude(u[s]), magnitude(g->u[s][l]));
        u[s] += lift;
        if (IS_TANGENT(s)) {
            stray = at_least(stray, error);
            size = at_least(size, density);
        } else {
            worst = at_least(worst, excess(error, density, tolerance));
            speed = at_least(speed, magnitude(next->slope[s]));
            scale = at_least(scale, density);
        }
    }
    stray /= size * smaller(30 * tolerance, 1e-3);
    next->error = at_least(worst, pick(TANGENT && stray < 1e30, stray, 0));
    next->calm = h * speed <= 1e-6 * scale;
}

/* Takes the tick and writes its record. */
INLINE void tick(lanes *g, int l) {
    outcome next;
    attempt(g, l, &next);
    const real h = g->h[l], step = ROW(TG_ROW_STEP), shortest = shortest_step(g, l);
    const int running = g->running[l] != 0, moves = h > 0, finite = next.error < LARGEST;
    const int fixed = ROW(TG_ROW_FIXED) > 0, last_resort = fixed | (smaller(step, h) <= shortest);
    const int good = running & ((next.error <= 1) | (last_resort & finite & (fixed | next.calm)));
    const real growth = 0.8 / MATH(sqrt)(MATH(sqrt)(at_least(next.error, 1e-12)));
    const real longer = smaller(h * at_least(growth, 0.1), at_least(5 * h, step));
    const int cut = (h < step / 2) & (growth > 1.5); /* to land somewhere: it says little */
    ROW(TG_ROW_STEP) = pick(moves, pick(cut, at_least(longer, step), longer), step);
    ROW(TG_ROW_LAST) = pick(moves & good, h, ROW(TG_ROW_LAST));
    ROW(TG_ROW_CRAWL) = pick(step < 1e3 * shortest, ROW(TG_ROW_CRAWL) + 1, 0);
    const int watched = good & moves & (g->t[l] >= ROW(TG_ROW_FROM));
    int turns = 0, full = 0;
    g->t[l] = RECORD(g->head, 0) = pick(good, g->to[l], g->t[l]);
    EACH_SPECIES (s) {
        if (s < SHOWN) {
            turns |= (g->slope[s][l] > 0) != (next.slope[s] > 0);
            widen_range(g, l, s, pick(watched, next.u[s], INFINITY),
                        pick(watched, next.u[s], -INFINITY));
        }
        g->u[s][l] = VALUE(g->head, s) = pick(good, next.u[s], g->u[s][l]);
        g->slope[s][l] = SLOPE(g->head, s) = pick(good, next.slope[s], g->slope[s][l]);
        BULGE(g->head, s) = pick(good, next.bulge[s], 0);
    }
    EACH_DELAY (d) {
        g->cursor[d][l] = good & moves ? g->held[d][l] : g->cursor[d][l];
        full |= IS_READ(d) ? g->head - g->cursor[d][l] + 4 > g->mask : 0;
    }
    const int fails = ((good == 0) & last_resort) | (ROW(TG_ROW_CRAWL) > 20000);
    const int ends = running & (fails | full);
    ROW(TG_ROW_STATUS) = pick(ends, pick(fails, TG_BLEW_UP, TG_RING_FULL), ROW(TG_ROW_STATUS));
    g->running[l] = running & (ends == 0);
    g->due[l] = (g->running[l] != 0) & (g->t[l] >= ROW(TG_ROW_STOP));
    g->turned[l] = watched & turns;
    g->jump[l] = 0;
}

INLINE void load(lanes *g) {
    g->head = (long)g->control[TG_ROW_HEAD * SPACING];
    for (int l = 0; l < LANES; l++) {
        g->t[l] = RECORD(g->head, 0);
        EACH_SPECIES (s) {
            g->u[s][l] = VALUE(g->head, s);
            g->slope[s][l] = SLOPE(g->head, s);
        }
        EACH_DELAY (d) {
            g->cursor[d][l] = (long)DELAY(d, TG_DELAY_CURSOR);
            hold(g, l, d, g->cursor[d][l]);
        }
        g->running[l] = ROW(TG_ROW_STATUS) == TG_RUNNING;
        g->due[l] = g->running[l] && g->t[l] >= ROW(TG_ROW_STOP);
        g->jump[l] = 0;
        ROW(TG_ROW_LETTERS) = 0;
    }
}

INLINE void store(lanes *g) {
    for (int l = 0; l < LANES; l++) {
        ROW(TG_ROW_HEAD) = (real)g->head;
        ROW(TG_ROW_TIME) = g->t[l];
        EACH_DELAY (d) {
            DELAY(d, TG_DELAY_CURSOR) = (real)g->cursor[d][l];
        }
    }
}

/* Eight ticks, so that what follows them is cheap in comparison. */
INLINE void take_ticks(lanes *g) {
    for (int n = 0; n < 8; n++) {
        EACH_FLAGGED (l, flagged(g->due, 0))
            attend(g, l);
        EACH_LANE (l)
            g->flags[l] = choose_step(g, l);
        recall_all(g, flagged(g->flags, 0));
        EACH_FLAGGED (l, flagged(g->jump, 1))
            apply_impulse(g, l);
        g->head++;
        EACH_LANE (l)
            tick(g, l);
        EACH_FLAGGED (l, flagged(g->turned, 0))
            note_extrema(g, l);
    }
}

RARE_KERNEL(ensemble, 0) {
    const long member = (long)c->index[0] * LANES, block = member / SPACING;
    GLOBAL real *memory = &AT(0, 0) - c->index[0] + member % SPACING;
    lanes all, *g = &all;
    g->mask = WHICH - 1;
    g->control = memory + block * CONTROL_ROWS * SPACING;
    g->ring =
        memory + ((long)NUMBER(0) * CONTROL_ROWS + block * WHICH * (RECORD_ROWS + 2)) * SPACING;
    load(g);
    for (int ticks = 0, busy = 1, room = 1; busy && room && ticks < (int)NUMBER(1); ticks += 8) {
        take_ticks(g);
        busy = 0;
        for (int l = 0; l < LANES; l++) {
            if (TANGENT && g->running[l])
                note_disturbance(g, l);
            busy |= g->running[l] != 0;
            room &= ROW(TG_ROW_LETTERS) < TG_OUTBOX;
        }
    }
    store(g);
}
