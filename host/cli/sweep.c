#include "cli/cli.h"

#include <stdlib.h>

static tg_status perform(const request *asked, tg_error *error) {
    TG_TRY(expect_variations(asked, 1, 2, error));
    char *path = output_path(asked, "-sweep");
    if (!path)
        return TG_NO_MEMORY(error);
    progress_bar bar;
    const tg_study_options options = begin_study(asked, &bar, path);
    tg_sweep_report *report;
    const tg_status status =
        tg_sweep(asked->model, asked->variations, asked->variation_count, &options, &report, error);
    end_study(asked, &options, status, report);
    free(path);
    return status;
}

const command sweep_command = {"sweep", "CASE --vary P=LO:HI:N [--vary Q=...]",
                               "Find the long-run behaviour at each of many values",
                               TAKES_CASE | TAKES_OUTPUT | TAKES_DEVICE | TAKES_SWEEP | TAKES_VARY,
                               perform};
