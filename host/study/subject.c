#include "study/subject.h"

#include "base/error.h"
#include "io/dataset_file.h"
#include "reader/variations.h"

#include <math.h>

static tg_status check_request(const tg_analysis *analysis, int count, tg_error *error) {
    if (analysis->options.modes < 0 || analysis->options.modes > TG_MOST_MODES_STUDIED)
        return TG_FAIL(error, TG_INVALID, "--modes may be %d at most", TG_MOST_MODES_STUDIED);
    for (const tg_variation *each = analysis->variations; count-- > 0; each++) {
        if (each->values || each->count || !(each->low < each->high) ||
            !isfinite(each->high - each->low))
            return TG_FAIL(error, TG_INVALID,
                           "--vary needs a range here: %s=LO:HI, with LO below HI", each->name);
    }
    return analysis->subject->check(analysis, error);
}

/* Refuses a parameter that would change the modes, or the size of the linear equations. */
static tg_status check_variation(const tg_analysis *analysis, int parameter, tg_error *error) {
    const tg_varied *varied = &analysis->varied;
    const tg_case *model = analysis->model;
    const char *name = analysis->variations[parameter].name;
    bool lengths = false, cells = false, shapes = false;
    for (int axis = 0; axis < 3; axis++) {
        lengths |= tg_varied_moves(varied, parameter, model->axes[axis].length.expr);
        cells |= tg_varied_moves(varied, parameter, model->axes[axis].cells.expr);
    }
    for (int d = 0; d < model->delay_count; d++)
        shapes |= tg_varied_moves(varied, parameter, model->delays[d].shape.expr);
    if (model->habitat.cells &&
        (lengths || tg_varied_moves(varied, parameter, model->habitat.inside.expr)))
        return TG_FAIL(error, TG_INVALID,
                       "--vary: the habitat's shape depends on '%s', so its modes cannot "
                       "be followed; give it with --set",
                       name);
    if (cells || shapes)
        return TG_FAIL(error, TG_INVALID,
                       "--vary: %s depends on '%s', but must stay fixed here; give it with --set",
                       cells ? "the number of cells" : "a gamma law's shape", name);
    return TG_OK;
}

tg_status tg_subject_begin(tg_analysis *analysis, const tg_subject *subject, const tg_case *model,
                           const tg_variation *variations, int count,
                           const tg_study_options *options, tg_error *error) {
    *analysis = (tg_analysis){
        .subject = subject, .given = model, .variations = variations, .stage = {0, 1}};
    if (options)
        analysis->options = *options;
    TG_TRY(check_request(analysis, count, error));
    if (analysis->options.output)
        TG_TRY(tg_dataset_check_free(analysis->options.output, model, error));
    TG_TRY(tg_varied_create(&analysis->varied, model, variations, count, error));
    analysis->model = analysis->varied.model;
    /* A history that holds `steady` keeps the values that it has at the case's own parameters. */
    analysis->varied.model->uses_steady = false;
    for (int k = 0; k < count; k++) {
        analysis->start[k] =
            fmin(fmax(analysis->varied.controls[k].own, variations[k].low), variations[k].high);
        TG_TRY(check_variation(analysis, k, error));
    }
    TG_TRY(subject->begin(analysis, error));
    TG_TRY(tg_varied_set(&analysis->varied, analysis->start, error));
    tg_grid_eigenvalue_scale(analysis->model, analysis->eigenvalue_scale);
    return TG_OK;
}

void tg_subject_free(tg_analysis *analysis) {
    analysis->subject->free(analysis);
    tg_varied_free(&analysis->varied);
    tg_arena_free(&analysis->arena);
}

tg_status tg_subject_choose_modes(tg_analysis *analysis, tg_error *error) {
    double bound;
    TG_TRY(analysis->subject->bound_mu(analysis, &bound, error));
    return tg_analysis_choose_modes(analysis, bound, error);
}

/* A total is kept patch by patch, and cell by cell if nothing carries it between cells. */
static bool stays_apart(const tg_analysis *analysis, const tg_conserved *total) {
    const tg_case *model = analysis->model;
    bool diffuses = false;
    for (int s = 0; s < model->species_count; s++)
        diffuses |= total->weights[s] != 0 && tg_species_diffuses(model, s);
    return total->uneven &&
           (!diffuses || (model->habitat.cells && !analysis->modes.modes[0].uniform));
}

tg_status tg_subject_cover(tg_analysis *analysis, tg_arena *arena, tg_coverage *coverage,
                           tg_error *error) {
    *coverage = (tg_coverage){.model = analysis->given,
                              .variations = analysis->variations,
                              .variation_count = analysis->varied.count,
                              .start = {analysis->start[0], analysis->start[1]},
                              .focus = tg_analysis_focus(analysis),
                              .exists = analysis->exists,
                              .mode_count = analysis->modes.count,
                              .modes_given = analysis->options.modes != 0,
                              .modes_complete = analysis->complete,
                              .doubts = coverage->doubts};
    TG_TRY(analysis->subject->cover(analysis, arena, coverage, error));
    const tg_census *census = &coverage->census;
    for (int k = 0; k < census->totals.count; k++) {
        if (stays_apart(analysis, &census->totals.each[k]))
            tg_doubts_add(
                &coverage->doubts,
                "a conserved total starts uneven and cannot even out, so each place keeps "
                "its own; the state studied has their mean");
    }
    return tg_varied_set(&analysis->varied, analysis->start, error);
}

tg_status tg_subject_describe_crossing(tg_analysis *analysis, int mode,
                                       const tg_root_crossing *found, tg_arena *arena,
                                       tg_crossing *crossing, tg_error *error) {
    *crossing = (tg_crossing){.value = found->value,
                              .omega = found->omega,
                              .direction = found->change > 0 ? 1 : -1,
                              .l1 = NAN,
                              .cubic = NAN,
                              .speed = {NAN, NAN}};
    return analysis->subject->describe_crossing(analysis, mode, found, arena, crossing, error);
}

tg_status tg_subject_find_leading(tg_analysis *analysis, bool on_grid, tg_leading_roots *leading,
                                  tg_error *error) {
    const tg_interval exists = analysis->exists;
    leading->mode_count =
        analysis->modes.count < TG_LEADING_MODES ? analysis->modes.count : TG_LEADING_MODES;
    for (int m = 0; m < leading->mode_count; m++)
        leading->modes[m] = tg_analysis_mode_at(analysis, analysis->eigenvalue_scale, m);
    for (int k = 0; k < TG_LEADING_VALUES; k++)
        leading->values[k] = exists.low + (exists.high - exists.low) * k / (TG_LEADING_VALUES - 1);
    analysis->stage = (tg_interval){0, 1};
    return analysis->subject->find_leading(analysis, on_grid, leading, error);
}
