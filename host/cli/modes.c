#include "cli/cli.h"

static tg_status perform(const request *asked, tg_error *error) {
    progress_bar bar;
    const tg_study_options options = begin_study(asked, &bar, asked->output);
    tg_modes_report *report;
    const tg_status status = tg_modes(asked->model, &options, &report, error);
    return end_study(asked, &options, status, report);
}

const command modes_command = {"modes", "CASE", "List the steady states, and the modes that grow",
                               TAKES_CASE | TAKES_OUTPUT | TAKES_DEVICE | TAKES_THEORY, perform};
