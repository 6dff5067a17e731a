/* The food chain for deSolve, with the species of a cell side by side so that the Jacobian is
 * banded. */
void *R_GetCCallable(const char *package, const char *name);

enum { MOST_CELLS = 1024 };

static double parameters[2]; /* the delay, and diffusion over the spacing squared */
static double history[2 * MOST_CELLS];
static int delayed[2 * MOST_CELLS];
static void (*lagvalue)(double time, int *which, int count, double *values);

void prepare(void (*get)(int *, double *));
void set_history(int *cells, double *state);
void rates(int *size, double *time, double *y, double *rate, double *out, int *flags);
void pulse(int *size, double *time, double *y);

void prepare(void (*get)(int *, double *)) {
    get(&(int){2}, parameters);
    *(void **)&lagvalue = R_GetCCallable("deSolve", "lagvalue");
}

void set_history(int *cells, double *state) {
    for (int n = 0; n < 2 * *cells; n++) {
        delayed[n] = n / 2 * 3 + n % 2;
        history[n] = state[delayed[n]];
    }
}

void rates(int *size, double *time, double *y, double *rate, double *out, int *flags) {
    static double past[2 * MOST_CELLS];
    const long cells = *size / 3;
    const double *lag = *time > parameters[0] ? past : history;
    if (lag == past)
        lagvalue(*time - parameters[0], delayed, 2 * (int)cells, past);
    for (long n = 0; n < cells; n++) {
        const double *c = y + 3 * n, *left = n ? c - 3 : c, *right = n + 1 < cells ? c + 3 : c;
        const double growth[] = {2 - 0.3 * c[0] - 0.5 * c[1],
                                 -0.5 + 0.6 * lag[2 * n] - 0.3 * c[1] - 0.5 * c[2],
                                 -0.5 + 0.7 * lag[2 * n + 1] - 0.3 * c[2]};
        for (int s = 0; s < 3; s++)
            rate[3 * n + s] = c[s] * growth[s] + parameters[1] * (left[s] - 2 * c[s] + right[s]);
    }
}

void pulse(int *size, double *time, double *y) {
    y[2] *= 1.8;
}
