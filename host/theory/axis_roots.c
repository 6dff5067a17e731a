/* They are the zeros of the characteristic function at i omega, once the roots that stay at 0 are
 * divided out. A real root is a zero like any other, on the edge omega = 0. Between two values of
 * the branch's mesh, the frequencies end at a bound that is taken at both and midway. */
#include "theory/axis_roots.h"

#include "theory/delay_kernel.h"
#include "theory/stability.h"

#include <math.h>

/* A stretch with more rows is halved, so that each part has cells to suit its own lags. */
enum { MOST_ROWS = 8, MOST_HALVINGS = 60, END_PARTS = 12 };

/* The radians by which rising rates may lengthen a search. A pair of roots can cross for every 2
 * pi, and they do so without end where a density grows without bound. */
#define MOST_RISE 1e4

static const char TOO_LONG[] =
    "the delays are too long, against the rates, to search all the range";
static const char UNRESOLVED[] =
    "some roots stay too near the imaginary axis to tell their crossings";

typedef struct {
    tg_scan *scan;
    tg_zeros zeros;
    tg_axis_roots *found;
    int neutral;     /* -1 until it is needed */
    double easy_end; /* of the branch */
    bool given_up;   /* on the side of the start that is being searched */
    double scale, top;
    double first_top; /* at the start of the branch; -1 until it is needed */
    double lowest;    /* below this frequency, dividing by the neutral roots would be inaccurate */
} search;

static tg_wide without_neutral(const search *s, double omega) {
    tg_wide result = tg_scan_characteristic(s->scan, omega, s->scale);
    for (int k = 0; k < s->neutral; k++)
        result = tg_wide_times(result, CMPLX(0, -s->scale / omega));
    return result;
}

/* Below `lowest` it is extrapolated: the real part is even in omega, and the imaginary part odd. */
static double complex logarithm(void *context, double omega, double value) {
    const search *s = context;
    tg_scan_move(s->scan, value);
    if (fabs(omega) >= s->lowest)
        return tg_wide_log(without_neutral(s, omega));
    tg_wide near = without_neutral(s, s->lowest), far = without_neutral(s, 2 * s->lowest);
    far.exponent -= near.exponent;
    const double share = omega / s->lowest, rise = creal(tg_wide_value(far) - near.part);
    near.part = CMPLX(creal(near.part) + rise * (share * share - 1) / 3, cimag(near.part) * share);
    return tg_wide_log(near);
}

static double total_lag(tg_scan *scan, double value) {
    tg_scan_move(scan, value);
    double total = 0;
    for (int d = 0; d < scan->solution->model->delay_count; d++)
        total += scan->solution->delay_kernels[d][TG_DELAY_LENGTH];
    return total;
}

bool tg_lags_shorten(tg_scan *scan) {
    return total_lag(scan, scan->branch->high) < 0.999 * total_lag(scan, scan->branch->low);
}

static double lag_at(const search *s, double value) {
    tg_scan_move(s->scan, value);
    return s->scan->solution->kind->longest_lag(s->scan->solution);
}

/* Whether a search from the easy end can get so far. Each share judges that alike, and so does no
 * work beyond a gap in another. */
static bool can_reach(const search *s, double value) {
    const double lag = lag_at(s, value);
    return (s->top - 2 * s->first_top) * lag < MOST_RISE &&
           tg_scan_affords(s->scan,
                           tg_strip_cells(s->top * lag) *
                               tg_strip_cells(s->top * tg_scan_shift(s->scan, s->easy_end, value)));
}

static void leave_out(const search *s, double low, double high, const char *why) {
    tg_axis_roots *found = s->found;
    found->gap = found->doubt
                     ? (tg_interval){fmin(found->gap.low, low), fmax(found->gap.high, high)}
                     : (tg_interval){low, high};
    found->doubt = found->doubt ? found->doubt : why;
}

static void search_stretch(search *s, double low, double high, int halvings) {
    const double middle = (low + high) / 2;
    const double lag = fmax(fmax(lag_at(s, low), lag_at(s, high)), lag_at(s, middle)),
                 shift = 2 * fmax(tg_scan_shift(s->scan, low, middle),
                                  tg_scan_shift(s->scan, middle, high));
    if (s->given_up || halvings == MOST_HALVINGS || !(can_reach(s, low) || can_reach(s, high))) {
        leave_out(s, low, high, TOO_LONG);
    } else if (tg_strip_cells(s->top * shift) > MOST_ROWS) {
        search_stretch(s, low, middle, halvings + 1);
        search_stretch(s, middle, high, halvings + 1);
    } else {
        const tg_strip strip = {{0, low}, {s->top, high}, {s->top * lag, s->top * shift}};
        s->given_up = !tg_scan_strip(s->scan, &s->zeros, &strip);
        if (s->given_up)
            leave_out(s, low, high, UNRESOLVED);
    }
}

/* The bound on growth must be far below 0: against the rates, or against its own change here. */
static bool is_damped(const search *s, double low, double high) {
    tg_solution *solution = s->scan->solution;
    double least = INFINITY, most = -INFINITY;
    bool well = true;
    for (int k = 0; k < 3 && most < 0; k++) {
        tg_scan_move(s->scan, low + (high - low) * k / 2);
        const double growth = solution->kind->bound_growth(solution, tg_scan_mu(s->scan)),
                     rate_scale = solution->kind->rate_scale(solution);
        well &= tg_is_well_damped(growth, rate_scale);
        least = fmin(least, growth + TG_ON_AXIS * rate_scale);
        most = fmax(most, growth + TG_ON_AXIS * rate_scale);
    }
    return most < 0 && (well || most + 10 * (most - least) < 0);
}

static void search_between(search *s, double low, double high) {
    tg_solution *solution = s->scan->solution;
    if (is_damped(s, low, high))
        return;
    if (s->first_top < 0) {
        tg_scan_move(s->scan, tg_branch_inner_start(s->scan->branch));
        s->first_top = solution->kind->bound_frequency(solution);
    }
    s->top = s->scale = 0;
    for (int k = 0; k < 3; k++) {
        tg_scan_move(s->scan, low + (high - low) * k / 2);
        s->top = fmax(s->top, 1.1 * solution->kind->bound_frequency(solution));
        s->scale = fmax(s->scale, solution->kind->rate_scale(solution));
    }
    const double slow = fmin(s->scale, 1 / lag_at(s, (low + high) / 2));
    s->top = fmax(s->top, 0.1 * slow); /* room for real roots, where there are no others */
    if (s->neutral < 0)
        s->neutral = tg_scan_neutral(s->scan);
    s->lowest = s->neutral ? fmax(1e-5 * fmin(slow, s->top), 100 * TG_ON_AXIS * s->scale) : 0;
    search_stretch(s, low, high, 0);
}

/* Toward an end at which a rate vanishes, roots may close in on the axis without crossing it. A
 * stretch that fails there is searched again in ever shorter parts, so that little of it is lost.
 */
static void search_to_end(search *s, double inner, double end) {
    const tg_axis_roots before = *s->found;
    const size_t count = s->zeros.found.count;
    const bool fresh = !s->given_up;
    search_between(s, fmin(inner, end), fmax(inner, end));
    if (!fresh || !s->given_up)
        return;
    *s->found = before;
    s->zeros.found.count = count;
    s->given_up = false;
    for (int part = 0; part < END_PARTS && !s->given_up; part++) {
        const double next = end + (inner - end) / 4;
        search_between(s, fmin(inner, next), fmax(inner, next));
        inner = next;
    }
    leave_out(s, fmin(inner, end), fmax(inner, end), UNRESOLVED);
}

/* Searches the stretch that ends at a value of the mesh. */
static void search_mesh(search *s, size_t point) {
    const tg_branch *branch = s->scan->branch;
    const double low = tg_branch_mesh_value(branch, point - 1),
                 high = tg_branch_mesh_value(branch, point);
    if (point == 1)
        search_to_end(s, high, low);
    else if (point + 1 == tg_branch_mesh_size(branch))
        search_to_end(s, low, high);
    else
        search_between(s, low, high);
}

/* It goes outward from the start, so that what it gives up lies toward the ends. */
void tg_axis_roots_find(tg_scan *scan, int share, tg_axis_roots *found) {
    const tg_branch *branch = scan->branch;
    *found = (tg_axis_roots){0};
    search s = {.scan = scan,
                .zeros = {.logarithm = logarithm, .context = &s},
                .found = found,
                .neutral = -1,
                .first_top = -1,
                .easy_end = tg_lags_shorten(scan) ? branch->high : branch->low};
    const size_t size = branch->high > branch->low ? tg_branch_mesh_size(branch) : 0;
    for (int upward = 0; upward < 2; upward++) {
        s.given_up = false;
        for (size_t k = 1; k < size; k++) {
            const size_t point = upward ? k : size - k;
            if ((point - 1) % TG_AXIS_SHARES == (size_t)share &&
                (tg_branch_mesh_value(branch, point) > branch->start) == upward)
                search_mesh(&s, point);
        }
    }
    found->zeros = s.zeros.found;
}
