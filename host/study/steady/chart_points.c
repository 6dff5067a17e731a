#include "study/steady/chart_points.h"

#include "base/error.h"
#include "study/report.h"
#include "theory/points/points.h"

#include <math.h>

static const char *kind_of(const tg_point *point) {
    if (point->root_count == 1)
        return "bautin";
    return point->roots[0].omega > 0   ? "double-hopf"
           : point->roots[1].omega > 0 ? "turing-hopf"
                                       : "double-turing";
}

/* A Bautin point has no second root, and repeats its mode. */
static tg_chart_point describe(const tg_analysis *analysis, tg_plane *plane, const tg_point *point,
                               tg_solution *solution) {
    tg_chart_point described = {.kind = kind_of(point), .root_count = point->root_count};
    tg_plane_at(plane, point->place, solution);
    for (int k = 0; k < 2; k++) {
        const bool exists = k < point->root_count;
        described.values[k] = tg_plane_value(plane, k, point->place[k]);
        described.modes[k] =
            tg_analysis_mode(analysis, solution, point->roots[exists ? k : 0].mode);
        described.omegas[k] = exists ? point->roots[k].omega : NAN;
        described.crossings[k] = !exists ? NULL : point->roots[k].omega > 0 ? "hopf" : "steady";
    }
    return described;
}

tg_status tg_chart_add_points(tg_chart_report *report, tg_analysis *analysis, tg_traces *curves,
                              const double *fastest, const char **doubt, tg_error *error) {
    tg_solution *solution = tg_arena_take(&analysis->arena, 1, sizeof *solution);
    if (!solution || !tg_solution_create(solution, &analysis->problem, &analysis->arena))
        return TG_NO_MEMORY(error);
    tg_points found;
    tg_chart_point *points =
        tg_points_find(curves, analysis->modes.count, fastest, solution, &found)
            ? tg_arena_take(tg_report_arena(report), found.list.count, sizeof *points)
            : NULL;
    for (size_t k = 0; points && k < found.list.count; k++)
        points[report->point_count++] =
            describe(analysis, curves->plane, &found.list.items[k], solution);
    free(found.list.items);
    report->points = points;
    *doubt = found.doubt;
    return points ? TG_OK : TG_NO_MEMORY(error);
}
