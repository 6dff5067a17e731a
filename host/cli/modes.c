/* The command `modes`. */
#include "cli/command.h"
#include "cli/study.h"
#include "cli/values.h"

typedef struct {
    bool jacobians;
} own_values;

static const option OPTIONS[] = {
    {"--jacobians", NULL, "show the matrices of the linear equations too", ABOUT_STUDY,
     .read = read_flag, .offset = offsetof(own_values, jacobians)},
    {0},
};

static tg_status perform(const request *asked, tg_error *error) {
    const own_values *own = asked->own;
    study_run study;
    TG_TRY(begin_study(asked, "-modes", FILE_ON_REQUEST, &study, error));
    study.options.jacobians = own->jacobians;
    tg_modes_report *report;
    const tg_status status = tg_modes(asked->model, &study.options, &report, error);
    return end_study(asked, &study, status, report, error);
}

const command modes_command = {
    .name = "modes",
    .operands = "CASE",
    .summary = "List the steady states or orbits, and the modes that grow",
    .takes = TAKES_CASE | TAKES_OUTPUT | TAKES_PLOT | TAKES_DEVICE | TAKES_THEORY,
    .own_options = OPTIONS,
    .own_size = sizeof(own_values),
    .perform = perform,
};
