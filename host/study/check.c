/* The work of `check`: planning a run, or generating its kernels, without running anything. */
#include "report/check.h"
#include "device/device.h"
#include "device/program.h"
#include "device/team/slab.h"
#include "io/frames.h"
#include "model/forcing/seasons.h"
#include "model/lower.h"
#include "solver/planner.h"

tg_status tg_case_describe(const tg_case *model, const tg_device_options *options, bool json,
                           char **description, tg_error *error) {
    TG_TRY(tg_seasons_check(model, model->period.value, model->impulse_count, error));
    tg_plan plan;
    tg_case lowered;
    tg_status status = tg_case_lower(model, (tg_lowering){0}, &lowered, error);
    if (status == TG_OK)
        status = tg_plan_make(&lowered, tg_slab_count(model),
                              options ? options : &(tg_device_options){0}, &plan, error);
    tg_arena_free(&lowered.arena);
    TG_TRY(status);
    const tg_check_report report = {.method = tg_method_names[plan.method],
                                    .reason = plan.reason,
                                    .device = plan.device,
                                    .memory = plan.memory,
                                    .frames = tg_frame_count(model)};
    *description = json ? tg_check_json(model, &report) : tg_check_table(model, &report);
    return *description ? TG_OK : TG_NO_MEMORY(error);
}

tg_status tg_case_kernels(const tg_case *model, tg_backend backend, char **source,
                          tg_error *error) {
    if (!tg_backend_name(backend))
        return TG_FAIL(error, TG_INVALID, "no such back end");
    tg_plan plan;
    tg_case lowered;
    tg_program program = {0};
    tg_status status = tg_case_lower(model, (tg_lowering){0}, &lowered, error);
    if (status == TG_OK)
        status = tg_plan_method(&lowered, 1, &plan, error);
    if (status == TG_OK)
        status = tg_program_create(&program, &lowered, plan.kernels, error);
    if (status == TG_OK) {
        *source = tg_device_source(backend, &program);
        status = *source ? TG_OK : TG_NO_MEMORY(error);
    }
    tg_program_free(&program);
    tg_arena_free(&lowered.arena);
    return status;
}
