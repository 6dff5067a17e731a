/* `chart`: every mode's crossing curves in a plane of two parameters, and what grows where. */
#include "report/chart.h"

#include "base/error.h"
#include "study/report.h"
#include "study/subjects.h"
#include "theory/plane.h"

enum { SIDE = TG_PLANE_SIDE, NODES = TG_PLANE_NODES };

typedef struct {
    tg_analysis analysis;
    tg_chart_report *report;
    tg_chart_details details;
    double values[2][SIDE]; /* of each parameter, at the nodes */
} study;

/* What the maps refer to: the parameters' values at the nodes, and the modes. */
static tg_status label_maps(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    job->details.side = SIDE;
    for (int axis = 0; axis < 2; axis++) {
        for (int k = 0; k < SIDE; k++)
            job->values[axis][k] =
                tg_range_value(&analysis->variations[axis], (double)k / (SIDE - 1));
        job->details.values[axis] = job->values[axis];
    }
    tg_mode *modes = tg_arena_take(&analysis->arena, (size_t)analysis->modes.count, sizeof *modes);
    if (!modes)
        return TG_NO_MEMORY(error);
    for (int m = 0; m < analysis->modes.count; m++)
        modes[m] = tg_analysis_mode_at(analysis, analysis->eigenvalue_scale, m);
    job->details.modes = modes;
    return TG_OK;
}

static tg_status perform(study *job, tg_error *error) {
    tg_analysis *analysis = &job->analysis;
    tg_chart_details *details = &job->details;
    details->stable = tg_arena_take(&analysis->arena, 4L * NODES, sizeof(double));
    if (!details->stable)
        return TG_NO_MEMORY(error);
    details->growth = details->stable + NODES;
    details->frequency = details->growth + NODES;
    details->fastest = details->frequency + NODES;
    TG_TRY(analysis->subject->chart(analysis, job->report, details, error));
    for (int node = 0; node < NODES; node++) {
        details->existing_share += details->stable[node] >= 0 ? 1.0 / NODES : 0;
        job->report->stable_share += details->stable[node] == 1 ? 1.0 / NODES : 0;
    }
    job->report->complete = tg_coverage_is_complete(&details->coverage);
    TG_TRY(tg_chart_show(job->report, details, tg_report_arena(job->report), error));
    if (!analysis->options.output)
        return TG_OK;
    TG_TRY(label_maps(job, error));
    return tg_chart_write(job->report, details, analysis->options.output, error);
}

tg_status tg_chart(const tg_case *model, const tg_variation variations[2],
                   const tg_study_options *options, tg_chart_report **report, tg_error *error) {
    study job = {.report = tg_report_create(sizeof *job.report)};
    tg_status status = tg_subject_begin(&job.analysis, tg_subject_of(model, options), model,
                                        variations, 2, options, error);
    if (status == TG_OK)
        status = job.report ? perform(&job, error) : TG_NO_MEMORY(error);
    tg_subject_free(&job.analysis);
    *report = tg_report_deliver(job.report, status);
    return status;
}
