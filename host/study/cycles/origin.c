#include "study/cycles/origin.h"

#include "base/error.h"
#include "study/subject.h"

#include <math.h>

enum { EVEN_STEPS = 200 };

typedef struct {
    tg_analysis *analysis;
    tg_root_crossings *found; /* by mode */
} search;

static tg_status list_births(search *job, tg_cycle_origin *origin, tg_error *error) {
    tg_analysis *analysis = job->analysis;
    const tg_root_crossings *uniform = &job->found[0];
    origin->births = tg_arena_take(&analysis->arena, uniform->list.count, sizeof *origin->births);
    if (!origin->births)
        return TG_NO_MEMORY(error);
    origin->doubtful = uniform->doubt != NULL;
    origin->always_unstable = !uniform->doubt && uniform->list.count == 0 && uniform->unstable > 1;
    for (size_t k = 0; k < uniform->list.count; k++) {
        if (uniform->list.items[k].omega == 0)
            continue;
        tg_cycle_birth *birth = &origin->births[origin->birth_count++];
        birth->branch = -1;
        TG_TRY(tg_subject_describe_crossing(analysis, 0, &uniform->list.items[k], &analysis->arena,
                                            &birth->crossing, error));
    }
    return TG_OK;
}

/* 1 or 0, or NaN if a search left it unknown. */
static double stability_at(const search *job, double value) {
    double stable = 1;
    for (int mode = 0; mode < job->analysis->modes.count; mode++) {
        const tg_root_crossings *found = &job->found[mode];
        int unstable = found->unstable;
        for (size_t k = 0; k < found->list.count && found->list.items[k].value < value; k++)
            unstable += found->list.items[k].change;
        if (value < found->known.low || value > found->known.high)
            stable = NAN;
        else if (unstable > 0)
            return 0;
    }
    return stable;
}

/* Even steps, the branch's own mesh and every crossing, in rising order and with repeats. */
static void list_values(const search *job, tg_numbers *values) {
    const tg_branch *branch = &job->analysis->branch;
    for (int k = 1; k < EVEN_STEPS; k++)
        TG_APPEND(values, branch->low + (branch->high - branch->low) * k / EVEN_STEPS);
    for (size_t k = 0; k < tg_branch_mesh_size(branch); k++)
        TG_APPEND(values, tg_branch_mesh_value(branch, k));
    for (int mode = 0; mode < job->analysis->modes.count; mode++) {
        for (size_t k = 0; k < job->found[mode].list.count; k++)
            TG_APPEND(values, job->found[mode].list.items[k].value);
    }
    if (!values->failed)
        qsort(values->items, values->count, sizeof(double), tg_by_first_number);
}

static bool trace_state(search *job, const tg_numbers *listed, tg_cycle_origin *origin) {
    tg_analysis *analysis = job->analysis;
    const size_t n = (size_t)analysis->model->species_count;
    double *values = tg_arena_take(&analysis->arena, listed->count, sizeof *values),
           *stable = tg_arena_take(&analysis->arena, listed->count, sizeof *stable),
           *densities = tg_arena_take(&analysis->arena, listed->count * n, sizeof *densities);
    if (listed->failed || !values || !stable || !densities)
        return false;
    size_t count = 0;
    for (size_t k = 0; k < listed->count; k++) {
        if (k == 0 || listed->items[k] > listed->items[k - 1])
            values[count++] = listed->items[k];
    }
    for (size_t k = 0; k < count; k++) {
        tg_branch_at(&analysis->branch, values[k], &analysis->work);
        analysis->problem.kind->summarise(&analysis->problem, analysis->work.state,
                                          densities + k * n);
        stable[k] = k + 1 < count ? stability_at(job, (values[k] + values[k + 1]) / 2)
                    : k > 0       ? stable[k - 1]
                                  : NAN;
    }
    origin->count = count;
    origin->values = values;
    origin->densities = densities;
    origin->stable = stable;
    return true;
}

static tg_status describe(search *job, tg_cycle_origin *origin, tg_doubts *doubts,
                          tg_error *error) {
    for (int mode = 0; mode < job->analysis->modes.count; mode++) {
        const tg_root_crossings *found = &job->found[mode];
        tg_doubts_add(doubts, found->doubt);
        for (size_t k = 0; k < found->list.count && mode > 0; k++)
            origin->patterned |= found->list.items[k].omega > 0;
    }
    TG_TRY(list_births(job, origin, error));
    tg_numbers values = {0};
    list_values(job, &values);
    const bool traced = trace_state(job, &values, origin);
    free(values.items);
    return traced ? TG_OK : TG_NO_MEMORY(error);
}

tg_status tg_cycle_origin_find(tg_analysis *analysis, tg_cycle_origin *origin, tg_doubts *doubts,
                               tg_error *error) {
    TG_TRY(tg_subject_choose_modes(analysis, error));
    const int count = analysis->modes.count;
    search job = {analysis,
                  .found = tg_arena_take(&analysis->arena, (size_t)count, sizeof *job.found)};
    if (!job.found)
        return TG_NO_MEMORY(error);
    tg_status status = analysis->subject->find_crossings(analysis, false, job.found, error);
    if (status == TG_OK)
        status = describe(&job, origin, doubts, error);
    for (int mode = 0; mode < count; mode++)
        free(job.found[mode].list.items);
    return status;
}
