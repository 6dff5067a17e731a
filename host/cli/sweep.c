#include "cli/cli.h"

static tg_status perform(const request *asked, tg_error *error) {
    TG_TRY(expect_variations(asked, 1, 2, error));
    study_run study;
    TG_TRY(begin_study(asked, "-sweep", true, &study, error));
    tg_sweep_report *report;
    const tg_status status = tg_sweep(asked->model, asked->variations, asked->variation_count,
                                      &study.options, &report, error);
    return end_study(asked, &study, status, report, error);
}

const command sweep_command = {
    "sweep", "CASE --vary P=LO:HI:N [--vary Q=...]",
    "Find the long-run behaviour at each of many values",
    TAKES_CASE | TAKES_OUTPUT | TAKES_PLOT | TAKES_DEVICE | TAKES_SWEEP | TAKES_VARY, perform};
