#include "study/steady/chart.h"

#include "base/error.h"
#include "study/report.h"
#include "study/steady/chart_points.h"
#include "study/steady/states.h"
#include "study/subject.h"
#include "theory/boundary.h"
#include "theory/curves.h"
#include "theory/plane.h"
#include "theory/solution.h"
#include "theory/stability.h"
#include "theory/trace.h"

#include <math.h>
#include <stdlib.h>

enum { SIDE = TG_PLANE_SIDE, NODES = TG_PLANE_NODES, MOST_TRACKED = 64, MOST_SEARCHES = 8 };

typedef struct {
    tg_analysis *analysis;
    tg_chart_report *report;
    tg_chart_details *details;
    tg_plane plane;
    tg_traces *found;         /* by mode; zeroed for one that repeats */
    _Atomic bool uncounted;   /* the roots at some node */
    _Atomic bool unexplained; /* a change in their number, where no curve passes */
} study;

static tg_status find_curves(study *job, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_solution solution;
    if (!tg_solution_create(&solution, &analysis->problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    job->plane = (tg_plane){.varied = &analysis->varied,
                            .problem = &analysis->problem,
                            .walk = &analysis->walk,
                            .ranges = analysis->variations};
    TG_TRY(tg_plane_follow(&job->plane, analysis->start, analysis->solution.state, &solution,
                           &analysis->arena, error));
    double bound = 0;
    for (int node = 0; node < NODES; node += 2)
        bound = tg_plane_node(&job->plane, node, &solution)
                    ? fmax(bound, 1.1 * tg_analysis_bound(analysis, &solution))
                    : bound;
    TG_TRY(tg_analysis_choose_modes(analysis, bound, error));
    job->found = tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof *job->found);
    if (!job->found)
        return TG_NO_MEMORY(error);
    tg_coverage *coverage = &job->details->coverage;
    TG_TRY(tg_subject_cover(analysis, &analysis->arena, coverage, error));
    tg_doubts_add(&coverage->doubts, job->plane.doubt);
    for (int node = 0; node < NODES && !coverage->turns_negative; node++) {
        if (tg_plane_node(&job->plane, node, &solution))
            coverage->turns_negative =
                tg_states_find_negative(analysis, &coverage->census, solution.state);
    }
    for (int m = 0; m < analysis->modes.count; m++) {
        TG_TRY(tg_analysis_progress(analysis, (double)m / analysis->modes.count, error));
        if (tg_analysis_repeats(analysis, m))
            continue;
        job->found[m] = (tg_traces){
            .plane = &job->plane, .solution = &solution, .mode = &analysis->modes.modes[m]};
        tg_curves_find(&job->found[m]);
        if (job->found[m].failed)
            return TG_NO_MEMORY(error);
        tg_doubts_add(&coverage->doubts, job->found[m].doubt);
    }
    return TG_OK;
}

/* Where a rate is 0 a root is too, but nothing within the rectangle crosses there. */
static bool is_an_edge(const tg_trace *trace) {
    for (int edge = 0; edge < 4 && !trace->hopf; edge++) {
        size_t on = 0;
        for (size_t k = 0; k < trace->points.count; k++)
            on += fabs(trace->points.items[k].x[edge / 2] - edge % 2) < 1e-12;
        if (on == trace->points.count)
            return true;
    }
    return false;
}

static tg_status list_curves(study *job, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_chart_report *report = job->report;
    size_t count = 0;
    for (int m = 0; m < analysis->modes.count; m++)
        count += job->found[tg_analysis_first_alike(analysis, m)].list.count;
    tg_curve *curves = tg_arena_take(tg_report_arena(report), count, sizeof *curves);
    report->curves = curves;
    for (int m = 0; curves && m < analysis->modes.count; m++) {
        const tg_traces *found = &job->found[tg_analysis_first_alike(analysis, m)];
        for (size_t n = 0; n < found->list.count; n++) {
            const tg_trace *trace = &found->list.items[n];
            if (is_an_edge(trace))
                continue;
            tg_curve_point *points =
                tg_arena_take(tg_report_arena(report), trace->points.count, sizeof *points);
            if (!points)
                return TG_NO_MEMORY(error);
            for (size_t k = 0; k < trace->points.count; k++) {
                const double *x = trace->points.items[k].x;
                points[k] = (tg_curve_point){
                    {tg_plane_value(&job->plane, 0, x[0]), tg_plane_value(&job->plane, 1, x[1])},
                    x[2] * found->rate_scale};
            }
            curves[report->curve_count++] =
                (tg_curve){tg_analysis_mode(analysis, &analysis->solution, m), trace->hopf,
                           trace->points.count, points, trace->hopf ? "hopf" : "steady"};
        }
    }
    return curves ? TG_OK : TG_NO_MEMORY(error);
}

/* What takes over beyond a boundary is found at its middle point. */
static tg_status list_boundaries(study *job, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_boundary *found;
    int count;
    if (!tg_boundaries_find(&job->plane, &analysis->arena, &found, &count))
        return TG_NO_MEMORY(error);
    tg_chart_boundary *lines = tg_arena_take(&analysis->arena, (size_t)count, sizeof *lines);
    for (int n = 0; n < count; n++) {
        tg_curve_point *points = tg_arena_take(&analysis->arena, found[n].count, sizeof *points);
        if (!lines || !points)
            return TG_NO_MEMORY(error);
        for (size_t k = 0; k < found[n].count; k++)
            points[k] =
                (tg_curve_point){{found[n].points[k].values[0], found[n].points[k].values[1]}, NAN};
        lines[n] = (tg_chart_boundary){.point_count = found[n].count, .points = points};
        TG_TRY(tg_states_describe_end(analysis, &found[n].points[found[n].count / 2],
                                      n < MOST_SEARCHES, &lines[n].end, error));
    }
    job->details->boundaries = lines;
    job->details->boundary_count = count;
    return TG_OK;
}

/* Marks the nodes of a row at which the mode's number of unstable roots may differ from that at the
 * node before: those beside which one of its curves passes. */
static void mark_row(const tg_traces *curves, int row, bool crossed[SIDE]) {
    const double level = (double)row / (SIDE - 1), margin = 2e-4;
    for (int i = 0; i < SIDE; i++)
        crossed[i] = i == 0 || curves->doubt;
    for (size_t n = 0; n < curves->list.count; n++) {
        const tg_trace_point *points = curves->list.items[n].points.items;
        for (size_t k = 1; k < curves->list.items[n].points.count; k++) {
            const double *a = points[k - 1].x, *b = points[k].x;
            if (fmin(a[1], b[1]) > level + margin || fmax(a[1], b[1]) < level - margin)
                continue;
            for (int i = (int)(fmin(a[0], b[0]) * (SIDE - 1));
                 i < SIDE && i <= (fmax(a[0], b[0]) + margin) * (SIDE - 1) + 1; i++)
                crossed[i] = true;
        }
    }
}

/* Moves the roots of the node before to this one, which is far cheaper than finding them afresh.
 * False unless they account for all `unstable` roots here. */
static bool track_roots(tg_solution *solution, double mu, tg_roots *roots, int unstable) {
    int kept = 0;
    for (int k = 0; k < roots->count && k < MOST_TRACKED && unstable > 0; k++) {
        double complex root = roots->values[k];
        bool fresh = solution->kind->polish_root(solution, mu, &root) && creal(root) > 0;
        root = CMPLX(creal(root), fabs(cimag(root)) > 1e-9 * cabs(root) ? fabs(cimag(root)) : 0);
        for (int j = 0; j < kept; j++)
            fresh = fresh && cabs(roots->values[j] - root) > 1e-6 * cabs(root);
        if (fresh) {
            roots->values[kept++] = root;
            unstable -= cimag(root) > 0 ? 2 : 1;
        }
    }
    roots->count = kept;
    return unstable == 0;
}

/* Enters one mode's unstable roots in a row of the maps. False if memory runs out. */
static bool map_mode(study *job, tg_solution *solution, int row, int mode) {
    bool crossed[SIDE], known = false, enough_memory = true;
    mark_row(&job->found[mode], row, crossed);
    tg_roots roots = {0};
    for (int i = 0, unstable = 0; i < SIDE && enough_memory; i++) {
        const int node = i + SIDE * row;
        if (!tg_plane_node(&job->plane, node, solution)) {
            known = false;
            continue;
        }
        const double mu = tg_solution_mu(solution, job->found[mode].mode, false);
        known &= job->plane.ways[TG_PLANE_WAYS * node + 1] == TG_WAY_OPEN;
        /* A count is carried along the row between curves, and checked beside both its ends. */
        const bool carried = known && !crossed[i];
        const int expected = unstable;
        unstable = carried && i != 1 && i != SIDE - 2 ? unstable : tg_count_unstable(solution, mu);
        if (carried && unstable != expected && unstable >= 0 && expected >= 0)
            job->unexplained = true;
        known = true;
        if (unstable == 0)
            continue;
        job->details->stable[node] = 0;
        if (unstable < 0)
            job->uncounted = true;
        if (!track_roots(solution, mu, &roots, unstable)) {
            free(roots.values);
            enough_memory = solution->kind->find_roots(solution, mu, 1, true, &roots);
        }
        for (int k = 0; k < roots.count; k++) {
            if (!(creal(roots.values[k]) <= job->details->growth[node])) {
                job->details->growth[node] = creal(roots.values[k]);
                job->details->frequency[node] = cimag(roots.values[k]);
                job->details->fastest[node] = mode;
            }
        }
    }
    free(roots.values);
    return enough_memory;
}

static bool map_row(void *context, tg_solution *solution, int row) {
    study *job = context;
    bool enough_memory = true;
    for (int node = SIDE * row; node < SIDE * (row + 1); node++) {
        job->details->stable[node] = job->plane.exists[node] ? 1 : NAN;
        job->details->growth[node] = job->details->frequency[node] = job->details->fastest[node] =
            NAN;
    }
    for (int m = 0; m < job->analysis->modes.count && enough_memory; m++)
        enough_memory = !job->found[m].mode || map_mode(job, solution, row, m);
    return enough_memory;
}

static tg_status map_plane(study *job, tg_error *error) {
    TG_TRY(tg_analysis_each(job->analysis, SIDE, map_row, job, error));
    if (job->unexplained)
        tg_doubts_add(
            &job->details->coverage.doubts,
            "the number of unstable roots changes where no curve was found; narrow the ranges");
    if (job->uncounted)
        tg_doubts_add(&job->details->coverage.doubts,
                      "the roots could not be counted at some places, "
                      "which are left out of the stable region");
    return TG_OK;
}

static tg_status perform(study *job, tg_error *error) {
    TG_TRY(find_curves(job, error));
    TG_TRY(list_curves(job, error));
    TG_TRY(map_plane(job, error));
    const char *doubt;
    TG_TRY(tg_chart_add_points(job->report, job->analysis, job->found, job->details->fastest,
                               &doubt, error));
    tg_doubts_add(&job->details->coverage.doubts, doubt);
    return list_boundaries(job, error);
}

tg_status tg_steady_chart(tg_analysis *analysis, tg_chart_report *report, tg_chart_details *details,
                          tg_error *error) {
    study job = {.analysis = analysis, .report = report, .details = details};
    const tg_status status = perform(&job, error);
    for (int m = 0; job.found && m < analysis->modes.count; m++)
        tg_traces_free(&job.found[m]);
    return status;
}
