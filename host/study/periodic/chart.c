#include "study/periodic/chart.h"

#include "base/error.h"
#include "reader/variations.h"
#include "study/periodic/census.h"
#include "study/periodic/multipliers.h"
#include "study/report.h"
#include "study/subject.h"
#include "theory/orbits/chart/chart.h"

#include <math.h>

/* More threads than the net has lines would have little to do. */
enum { MOST_WORKERS = 2 * (TG_NET_CELLS + 1), MOST_SEARCHES = 4 };

typedef struct {
    tg_analysis *analysis;
    tg_chart_report *report;
    tg_chart_details *details;
    tg_varied varied[MOST_WORKERS];
    tg_orbit_equations equations[MOST_WORKERS];
    const int *places; /* by mode of the analysis: the one of the sheet that serves for it */
    tg_orbit_chart chart;
} study;

static tg_status hire_workers(study *job, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_sheet *sheet = &job->chart.sheet;
    *sheet = (tg_sheet){.ranges = analysis->variations,
                        .first = &analysis->equations,
                        .workers = job->equations,
                        .worker_count = tg_analysis_threads(analysis, MOST_WORKERS),
                        .progress = analysis->options.progress,
                        .context = analysis->options.context};
    /* Ranges that make the case invalid are refused here, with the reason. */
    for (int corner = 0; corner < 4; corner++) {
        double values[2];
        tg_sheet_values(sheet, (double[]){corner & 1, corner >> 1}, values);
        TG_TRY(tg_orbit_equations_move(&analysis->equations, values, error));
    }
    for (int k = 0; k < sheet->worker_count; k++) {
        TG_TRY(tg_varied_create(&job->varied[k], analysis->given, analysis->variations, 2, error));
        job->varied[k].model->uses_steady = analysis->model->uses_steady;
        TG_TRY(tg_orbit_equations_create(&job->equations[k], &job->varied[k],
                                         analysis->options.without_impulses, error));
    }
    return TG_OK;
}

/* The sheet gets one of each group of modes that repeat. */
static tg_status choose_modes(study *job, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_sheet *sheet = &job->chart.sheet;
    double bound = 0;
    if (analysis->model->dimensions)
        TG_TRY(tg_net_bound(&job->chart.net, analysis->start, &bound, error));
    TG_TRY(tg_analysis_choose_modes(analysis, bound, error));
    tg_mode_set distinct;
    if (!tg_periodic_distinct_modes(analysis, false, &distinct, &job->places))
        return TG_NO_MEMORY(error);
    sheet->modes = distinct.modes;
    sheet->mode_count = distinct.count;
    return TG_OK;
}

/* The first of the analysis's modes that one of the sheet's stands for. */
static int first_of(const study *job, int place) {
    int mode = place;
    while (job->places[mode] < place)
        mode++;
    return mode;
}

/* In the report's arena; NULL if memory runs out. */
static tg_curve_point *points_of(const study *job, const tg_orbit_curve *curve) {
    tg_curve_point *points =
        tg_arena_take(tg_report_arena(job->report), curve->marks.count, sizeof *points);
    for (size_t k = 0; points && k < curve->marks.count; k++) {
        const tg_mark *mark = &curve->marks.items[k];
        tg_sheet_values(&job->chart.sheet, mark->place, points[k].values);
        points[k].omega = mark->angle / mark->period;
    }
    return points;
}

typedef TG_LIST(tg_curve) curves;

static void add_curve(const study *job, curves *list, const tg_orbit_curve *curve, int mode,
                      tg_orbit_event_kind kind) {
    const tg_curve_point *points = points_of(job, curve);
    list->failed |= !points;
    TG_APPEND(list,
              (tg_curve){tg_analysis_mode_at(job->analysis, job->analysis->eigenvalue_scale, mode),
                         kind == TG_TORUS, curve->marks.count, points, tg_orbit_event_name(kind)});
}

/* Those on which the uniform mode has the multiplier 1. On an edge of the rectangle the orbit may
 * end without that, as where nothing is released. */
static void add_rims(const study *job, curves *list) {
    const tg_family *rims = &job->chart.rims;
    for (size_t n = 0; n < rims->curves.count; n++) {
        const tg_orbit_curve *rim = &rims->curves.items[n];
        const tg_ending_kind kind = rim->marks.items->end.kind;
        double depth = 0;
        for (size_t k = 0; k < rim->marks.count; k++)
            depth = fmax(depth, tg_place_to_edge(rim->marks.items[k].place));
        if (depth > TG_ON_EDGE && (kind == TG_FOLDS || kind == TG_DIES_OUT || kind == TG_MERGES))
            add_curve(job, list, rim, 0, kind == TG_FOLDS ? TG_FOLD : TG_BRANCH_POINT);
    }
}

static tg_status list_curves(study *job, tg_error *error) {
    curves list = {0};
    add_rims(job, &list);
    for (int m = 0; m < job->analysis->modes.count; m++) {
        for (int kind = 0; kind < TG_CURVE_KINDS; kind++) {
            const tg_family *family = &job->chart.families[TG_CURVE_KINDS * job->places[m] + kind];
            for (size_t n = 0; n < family->curves.count; n++)
                add_curve(job, &list, &family->curves.items[n], m, family->kind);
        }
    }
    tg_curve *kept =
        list.failed ? NULL : tg_arena_take(tg_report_arena(job->report), list.count, sizeof *kept);
    for (size_t n = 0; kept && n < list.count; n++)
        kept[job->report->curve_count++] = list.items[n];
    job->report->curves = kept;
    free(list.items);
    return kept ? TG_OK : TG_NO_MEMORY(error);
}

/* A corner's multipliers stand in the order 1, -1 and pairs. */
static const char *kind_of(const tg_corner *corner) {
    static const char *const KINDS[TG_CURVE_KINDS][TG_CURVE_KINDS] = {
        [TG_TORUS] = {[TG_TORUS] = "double-hopf"},
        [TG_FLIP] = {[TG_TORUS] = "flip-hopf", [TG_FLIP] = "double-flip"},
        [TG_BRANCH_POINT] = {[TG_TORUS] = "turing-hopf",
                             [TG_FLIP] = "turing-flip",
                             [TG_BRANCH_POINT] = "double-turing"}};
    const tg_orbit_event_kind first = corner->multipliers[0].kind;
    if (corner->resonant)
        return first == TG_FLIP ? "1:2-resonance" : "1:1-resonance";
    return KINDS[first][corner->multipliers[1].kind];
}

static tg_status list_points(study *job, tg_error *error) {
    const tg_corners *corners = &job->chart.corners;
    tg_chart_point *points =
        tg_arena_take(tg_report_arena(job->report), corners->count, sizeof *points);
    if (!points)
        return TG_NO_MEMORY(error);
    for (size_t n = 0; n < corners->count; n++) {
        const tg_corner *corner = &corners->items[n];
        points[n] = (tg_chart_point){.kind = kind_of(corner), .root_count = 2};
        tg_sheet_values(&job->chart.sheet, corner->place, points[n].values);
        for (int k = 0; k < 2; k++) {
            const tg_critical_multiplier *own = &corner->multipliers[k];
            points[n].modes[k] = tg_analysis_mode_at(job->analysis, corner->eigenvalue_scale,
                                                     first_of(job, own->mode));
            points[n].omegas[k] = own->angle / corner->period;
            points[n].crossings[k] = tg_orbit_event_name(own->kind);
        }
    }
    job->report->points = points;
    job->report->point_count = (int)corners->count;
    return TG_OK;
}

static tg_status describe_end(study *job, const tg_mark *mark, bool search, tg_state_end *end,
                              tg_error *error) {
    tg_orbit_ending ending = {.end = &mark->end, .last = mark->last, .search = search};
    double beyond[] = {mark->place[0], mark->place[1]};
    beyond[mark->axis] += copysign(TG_BEYOND_END, mark->slope);
    tg_sheet_values(&job->chart.sheet, mark->place, ending.values);
    tg_sheet_values(&job->chart.sheet, beyond, ending.beyond);
    return tg_periodic_describe_end(job->analysis, &ending, end, &job->details->coverage.doubts,
                                    error);
}

/* What takes over beyond a boundary is found at its middle point. */
static tg_status list_boundaries(study *job, tg_error *error) {
    const tg_family *rims = &job->chart.rims;
    tg_chart_boundary *lines =
        tg_arena_take(&job->analysis->arena, rims->curves.count, sizeof *lines);
    for (size_t n = 0; n < rims->curves.count; n++) {
        const tg_orbit_curve *rim = &rims->curves.items[n];
        const tg_curve_point *points = points_of(job, rim);
        if (!lines || !points)
            return TG_NO_MEMORY(error);
        lines[n] = (tg_chart_boundary){.point_count = rim->marks.count, .points = points};
        TG_TRY(describe_end(job, &rim->marks.items[rim->marks.count / 2], n < MOST_SEARCHES,
                            &lines[n].end, error));
    }
    job->details->boundaries = lines;
    job->details->boundary_count = (int)rims->curves.count;
    return TG_OK;
}

static void copy_maps(study *job) {
    const tg_orbit_maps *maps = &job->chart.maps;
    tg_chart_details *details = job->details;
    for (int node = 0; node < TG_PLANE_NODES; node++) {
        details->stable[node] = maps->stable[node];
        details->growth[node] = maps->growth[node];
        details->frequency[node] = maps->frequency[node];
        details->fastest[node] =
            isnan(maps->fastest[node]) ? (double)NAN : first_of(job, (int)maps->fastest[node]);
    }
}

static tg_status perform(study *job, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    tg_coverage *coverage = &job->details->coverage;
    TG_TRY(hire_workers(job, error));
    TG_TRY(tg_orbit_chart_follow(&job->chart, analysis->orbit, error));
    TG_TRY(choose_modes(job, error));
    TG_TRY(tg_orbit_chart_search(&job->chart, error));
    analysis->stage = (tg_interval){1, 1};
    TG_TRY(tg_subject_cover(analysis, &analysis->arena, coverage, error));
    for (size_t k = 0; k < job->chart.sheet.doubts.count; k++)
        tg_doubts_add(&coverage->doubts, job->chart.sheet.doubts.items[k]);
    copy_maps(job);
    TG_TRY(list_curves(job, error));
    TG_TRY(list_points(job, error));
    return list_boundaries(job, error);
}

tg_status tg_periodic_chart(tg_analysis *analysis, tg_chart_report *report,
                            tg_chart_details *details, tg_error *error) {
    study *job = calloc(1, sizeof *job);
    if (!job)
        return TG_NO_MEMORY(error);
    job->analysis = analysis;
    job->report = report;
    job->details = details;
    const tg_status status = perform(job, error);
    tg_orbit_chart_free(&job->chart);
    for (int k = 0; k < MOST_WORKERS; k++) {
        tg_orbit_equations_free(&job->equations[k]);
        tg_varied_free(&job->varied[k]);
    }
    free(job);
    return status;
}
