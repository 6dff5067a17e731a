#include "cli/cli.h"

static tg_status perform(const request *asked, tg_error *error) {
    TG_TRY(expect_variations(asked, 1, 1, error));
    study_run study;
    TG_TRY(begin_study(asked, "-hopf", false, &study, error));
    tg_hopf_report *report;
    const tg_status status =
        tg_hopf(asked->model, asked->variations, &study.options, &report, error);
    return end_study(asked, &study, status, report, error);
}

const command hopf_command = {
    "hopf", "CASE --vary P=LO:HI", "Find where each mode gains or loses stability",
    TAKES_CASE | TAKES_OUTPUT | TAKES_PLOT | TAKES_DEVICE | TAKES_THEORY | TAKES_VARY, perform};
