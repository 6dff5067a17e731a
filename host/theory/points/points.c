/* Each point is a change of sign along one curve (signs.h): of the real part of another curve's
 * root, or of the normal form's coefficient. Only two real curves of one mode need another method
 * (saddle.h). A count of every mode's roots there then says whether
 * it is on the boundary of the stable region.
 *
 * On that boundary the coefficient has poles only where curves meet, and a zero often lies close
 * beside such a pole. So the meetings are found first, and each side of them is searched alone. */
#include "theory/points/points.h"

#include "theory/figures.h"
#include "theory/points/chords.h"
#include "theory/points/saddle.h"
#include "theory/points/signs.h"
#include "theory/stability.h"

#include <math.h>

/* As shares of the ranges, and of a frequency or an eigenvalue: what counts as the same. */
#define SAME 1e-7
/* As shares of the rate scale, how far right of the axis a root may seem to be: a real one that is
 * double or beside a neutral one, and any at a point that could not be refined. */
#define REAL_SLACK 1e-7
#define ROUGH_SLACK 1e-3

typedef struct {
    tg_traces *curves;
    int mode_count;
    tg_solution *solution;
    tg_points *found;
    bool enough_memory;
    int unstable_mode;     /* the last that was found so, which is tried first */
    const tg_chord *chord; /* that is being searched */
    const tg_chord *other; /* whose root is measured along it; NULL for the coefficient */
} search;

static int mode_of(const search *s, const tg_chord *chord) {
    return (int)(chord->traces - s->curves);
}

static double mu_of(const search *s, int mode) {
    return tg_solution_mu(s->solution, s->curves[mode].mode, false);
}

/* Whether no root lies right of the axis by more than the slack. The solution stands at the point.
 */
static bool is_on_boundary(search *s, const tg_point *point, double slack) {
    const tg_solution_kind *kind = s->solution->kind;
    /* All the rates may vanish at the point itself. */
    const double rate_scale = fmax(kind->rate_scale(s->solution), s->chord->traces->rate_scale);
    bool unsure = false;
    for (int k = 0; k < s->mode_count; k++) {
        const int mode = (s->unstable_mode + k) % s->mode_count;
        if (!s->curves[mode].mode || kind->bound_growth(s->solution, mu_of(s, mode)) < 0)
            continue;
        double sigma = slack;
        for (int r = 0; r < point->root_count; r++) {
            if (point->roots[r].mode == mode && point->roots[r].omega == 0)
                sigma = fmax(slack, REAL_SLACK);
        }
        const int count = kind->count_roots(s->solution, mu_of(s, mode), sigma * rate_scale);
        unsure |= count < 0;
        if (count > 0) {
            s->unstable_mode = mode;
            return false;
        }
    }
    if (unsure)
        s->found->doubt = "the roots could not be counted at a point where curves meet or l1 is 0";
    return !unsure;
}

static bool is_same(double a, double b) {
    return fabs(a - b) <= SAME * fabs(a);
}

/* Modes with one eigenvalue have the same roots, so they make one point and not several. */
static bool is_listed(const search *s, const tg_point *point) {
    for (size_t k = 0; k < s->found->list.count; k++) {
        const tg_point *known = &s->found->list.items[k];
        bool same =
            known->root_count == point->root_count &&
            hypot(known->place[0] - point->place[0], known->place[1] - point->place[1]) < SAME;
        for (int r = 0; r < point->root_count && same; r++)
            same = is_same(known->roots[r].omega, point->roots[r].omega) &&
                   is_same(mu_of(s, known->roots[r].mode), mu_of(s, point->roots[r].mode));
        if (same)
            return true;
    }
    return false;
}

static bool comes_before(tg_axis_root a, tg_axis_root b) {
    if ((a.omega == 0) != (b.omega == 0))
        return a.omega == 0;
    return a.mode != b.mode ? a.mode < b.mode : a.omega < b.omega;
}

/* Curves often end together on an edge of the rectangle, as all modes' do where diffusion is 0.
 * Nothing is known to change sign there. */
static bool is_inside(const double place[2], double margin) {
    return fmax(fabs(place[0] - 0.5), fabs(place[1] - 0.5)) < 0.5 - margin;
}

static void add_point(void *context, tg_trace_point at) {
    search *s = context;
    const tg_axis_root own = {mode_of(s, s->chord),
                              s->chord->trace->hopf ? at.x[2] * s->chord->traces->rate_scale : 0};
    tg_point point = {{at.x[0], at.x[1]}, 1, {own}};
    if (s->other) {
        const tg_axis_root other = {
            mode_of(s, s->other),
            s->other->trace->hopf ? fabs(cimag(tg_chord_root(s->other, at.x))) : 0};
        if (other.mode == own.mode && own.omega > 0 && is_same(own.omega, other.omega))
            return;
        const bool first = comes_before(other, own);
        point.roots[first] = own;
        point.roots[!first] = other;
        point.root_count = 2;
    }
    if (is_inside(at.x, SAME) && tg_plane_at(s->chord->traces->plane, at.x, s->solution) &&
        !is_listed(s, &point) && is_on_boundary(s, &point, TG_ON_AXIS))
        TG_APPEND(&s->found->list, point);
}

static void admit_doubt(void *context, tg_trace_point at) {
    search *s = context;
    if (!s->found->doubt && is_inside(at.x, TG_CHORD_MARGIN) &&
        tg_plane_at(s->chord->traces->plane, at.x, s->solution) &&
        is_on_boundary(s, &(tg_point){0}, ROUGH_SLACK))
        s->found->doubt = s->other ? "a point where two curves meet could not be refined"
                                   : "a change of sign of l1 could not be refined";
}

/* ---- Where curves meet ---- */

static void measure_other_root(void *context, tg_curve_sample *sample) {
    const search *s = context;
    sample->value = creal(tg_chord_root(s->other, sample->at.x));
    sample->negligible = fabs(sample->value) <= TG_ON_AXIS * s->other->traces->rate_scale;
}

static void cross_real_curves(search *s, tg_trace_point guess) {
    const tg_saddle found = tg_saddle_find(s->chord->traces, &guess);
    if (found == TG_SADDLE_CROSSING)
        add_point(s, guess);
    else if (found == TG_SADDLE_NOT_FOUND && tg_chord_straddles(s->chord, s->other) &&
             tg_chord_straddles(s->other, s->chord))
        admit_doubt(s, guess);
}

/* Each pair is searched once, along a Hopf curve if it has one. Chords that follow each other on a
 * curve are no pair. */
static bool is_pair(const tg_chord *chord, const tg_chord *other) {
    if (other->hidden ||
        (chord->trace->hopf == other->trace->hopf ? other <= chord : other->trace->hopf))
        return false;
    return chord->trace != other->trace ||
           fmax(chord->arc[0] - other->arc[1], other->arc[0] - chord->arc[1]) > 4 * TG_CHORD_MARGIN;
}

/* A Hopf curve ends on a real root's curve of its own mode where its frequency falls to 0. */
static bool ends_there(const tg_chord *chord, const tg_chord *other, const double shares[2]) {
    const double least =
        fmin(tg_chord_at(chord, shares[0]).x[2], tg_chord_at(chord, shares[1]).x[2]);
    return chord->traces == other->traces && chord->trace->hopf && !other->trace->hopf &&
           least < 2 * TG_CHORD_MARGIN;
}

static void find_meetings(search *s, const tg_chords *chords) {
    const tg_sign_search signs = {s->chord, s, measure_other_root, add_point, admit_doubt, false};
    for (s->other = NULL; (s->other = tg_chords_next_near(chords, s->chord, s->other));) {
        double shares[] = {-TG_CHORD_OVERLAP, 1 + TG_CHORD_OVERLAP};
        if (!is_pair(s->chord, s->other) || !tg_chord_clip(s->chord, s->other, shares) ||
            ends_there(s->chord, s->other, shares))
            continue;
        if (s->chord->traces == s->other->traces && !s->chord->trace->hopf)
            cross_real_curves(s, tg_chord_at(s->chord, (shares[0] + shares[1]) / 2));
        else
            tg_signs_search(&signs, shares[0], shares[1]);
    }
}

/* ---- Bautin points ---- */

/* A line through a place, parallel to one axis. */
typedef struct {
    tg_plane *plane;
    double place[2];
    int axis;
} line;

static bool move_on_line(void *context, double share, tg_solution *solution) {
    line *on = context;
    on->place[on->axis] = share;
    const double values[] = {tg_plane_value(on->plane, 0, on->place[0]),
                             tg_plane_value(on->plane, 1, on->place[1])};
    return tg_plane_at(on->plane, on->place, solution) &&
           tg_varied_set(on->plane->varied, values, NULL) == TG_OK;
}

static void measure_coefficient(void *context, tg_curve_sample *sample) {
    search *s = context;
    const tg_traces *traces = s->chord->traces;
    const double *start = s->chord->ends[0].x, *end = s->chord->ends[1].x, *x = sample->at.x;
    line across = {traces->plane, {x[0], x[1]}, fabs(end[0] - start[0]) > fabs(end[1] - start[1])};
    const tg_critical_root root = {.problem = traces->plane->problem,
                                   .solution = s->solution,
                                   .move = move_on_line,
                                   .context = &across,
                                   .low = 0,
                                   .high = 1,
                                   .mode = traces->mode,
                                   .value = x[across.axis],
                                   .omega = x[2] * traces->rate_scale};
    tg_normal_form form = {0};
    s->enough_memory &= tg_critical_form(&root, &form);
    sample->value = creal(form.coefficient);
    sample->negligible = tg_normal_form_is_degenerate(&form);
}

/* The first share of the chord beyond `from` at which its curve meets another; 1 if there is none.
 */
static double next_meeting(const search *s, double from) {
    const double *start = s->chord->ends[0].x, *end = s->chord->ends[1].x;
    double next = 1;
    for (size_t k = 0; k < 2 * s->found->list.count; k++) {
        const tg_point *point = &s->found->list.items[k / 2];
        if (point->root_count < 2 || point->roots[k % 2].mode != mode_of(s, s->chord))
            continue;
        const double x[] = {point->place[0], point->place[1],
                            point->roots[k % 2].omega / s->chord->traces->rate_scale};
        double along = 0, length = 0;
        for (int axis = 0; axis < 3; axis++) {
            along += (x[axis] - start[axis]) * (end[axis] - start[axis]);
            length += pow(end[axis] - start[axis], 2);
        }
        const tg_trace_point foot = tg_chord_at(s->chord, along / length);
        if (along / length > from &&
            hypot(hypot(foot.x[0] - x[0], foot.x[1] - x[1]), foot.x[2] - x[2]) < TG_CHORD_MARGIN)
            next = fmin(next, along / length);
    }
    return next;
}

static void find_bautin_points(search *s) {
    const tg_sign_search signs = {s->chord, s, measure_coefficient, add_point, admit_doubt, true};
    const double gap = 1e-4; /* that is left on each side of a meeting, as a share of the chord */
    double from = 0, to = next_meeting(s, -gap);
    while (from < 1) {
        const double end = to < 1 ? to - gap : 1;
        if (end > from)
            tg_signs_search(&signs, from, end);
        from = to + gap;
        to = next_meeting(s, from);
    }
}

static int by_place(const void *a, const void *b) {
    const double *x = ((const tg_point *)a)->place, *y = ((const tg_point *)b)->place;
    const int axis = x[0] == y[0];
    return (x[axis] > y[axis]) - (x[axis] < y[axis]);
}

bool tg_points_find(tg_traces *curves, int mode_count, const double *fastest, tg_solution *solution,
                    tg_points *found) {
    *found = (tg_points){0};
    for (int m = 0; m < mode_count; m++)
        curves[m].solution = solution;
    tg_chords chords;
    search s = {curves, mode_count, solution, found,
                .enough_memory = tg_chords_gather(&chords, curves, mode_count, fastest)};
    for (size_t k = 0; k < chords.list.count; k++) {
        s.chord = &chords.list.items[k];
        if (!s.chord->hidden)
            find_meetings(&s, &chords);
    }
    for (size_t k = 0; k < chords.list.count; k++) {
        s.chord = &chords.list.items[k];
        if (!s.chord->hidden && s.chord->trace->hopf)
            find_bautin_points(&s);
    }
    free(chords.list.items);
    if (found->list.count)
        qsort(found->list.items, found->list.count, sizeof(tg_point), by_place);
    return s.enough_memory && !found->list.failed;
}
