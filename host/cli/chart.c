#include "cli/cli.h"

#include <stdlib.h>

static tg_status perform(const request *asked, tg_error *error) {
    TG_TRY(expect_variations(asked, 2, 2, error));
    char *path = output_path(asked, "-chart");
    if (!path)
        return TG_NO_MEMORY(error);
    progress_bar bar;
    const tg_study_options options = begin_study(asked, &bar, path);
    tg_chart_report *report;
    const tg_status status = tg_chart(asked->model, asked->variations, &options, &report, error);
    end_study(asked, &options, status, report);
    free(path);
    return status;
}

const command chart_command = {"chart", "CASE --vary P=LO:HI --vary Q=LO:HI",
                               "Trace where the state is stable in a plane of two parameters",
                               TAKES_CASE | TAKES_OUTPUT | TAKES_DEVICE | TAKES_THEORY | TAKES_VARY,
                               perform};
