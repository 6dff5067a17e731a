#include "cli/cli.h"

static tg_status perform(const request *asked, tg_error *error) {
    TG_TRY(expect_variations(asked, 1, 1, error));
    progress_bar bar;
    const tg_study_options options = begin_study(asked, &bar, asked->output);
    tg_hopf_report *report;
    const tg_status status = tg_hopf(asked->model, asked->variations, &options, &report, error);
    return end_study(asked, &options, status, report);
}

const command hopf_command = {
    "hopf", "CASE --vary P=LO:HI", "Find where each mode gains or loses stability",
    TAKES_CASE | TAKES_OUTPUT | TAKES_DEVICE | TAKES_THEORY | TAKES_VARY, perform};
