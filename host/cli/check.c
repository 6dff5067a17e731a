#include "cli/cli.h"

static tg_status perform(const request *asked, tg_error *error) {
    char *text = NULL;
    if (asked->kernels)
        TG_TRY(tg_case_kernels(asked->model, asked->device.backend, &text, error));
    else
        TG_TRY(tg_case_describe(asked->model, &asked->device, asked->json, &text, error));
    return print_result(text, error);
}

const command check_command = {"check", "CASE",
                               "Show how a case is understood and what it needs, and run nothing",
                               TAKES_CASE | TAKES_DEVICE | TAKES_KERNELS, perform};
