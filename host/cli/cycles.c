/* The command `cycles`. */
#include "base/list.h"
#include "cli/command.h"
#include "cli/study.h"
#include "cli/values.h"
#include "cli/vary.h"

typedef struct {
    const char *at;
} own_values;

static const option OPTIONS[] = {
    {"--at", "V1,V2", "list every cycle at these values, with its multipliers", ABOUT_STUDY,
     .read = read_text, .offset = offsetof(own_values, at)},
    {0},
};

static tg_status follow(const request *asked, const tg_numbers *at, tg_error *error) {
    study_run study;
    TG_TRY(begin_study(asked, "-cycles", FILE_ALWAYS, &study, error));
    tg_cycles_report *report;
    const tg_status status = tg_cycles(asked->model, asked->variations.items, at->items, at->count,
                                       &study.options, &report, error);
    return end_study(asked, &study, status, report, error);
}

static tg_status perform(const request *asked, tg_error *error) {
    const own_values *own = asked->own;
    TG_TRY(expect_variations(asked, 1, 1, error));
    tg_numbers at = {0};
    tg_status status = own->at ? read_numbers(OPTIONS, own->at, ",", &at, error) : TG_OK;
    if (status == TG_OK)
        status = follow(asked, &at, error);
    free(at.items);
    return status;
}

const command cycles_command = {
    .name = "cycles",
    .operands = "CASE --vary P=LO:HI",
    .summary = "Follow the cycle born at each Hopf point, stable or not",
    .takes = TAKES_CASE | TAKES_OUTPUT | TAKES_PLOT | TAKES_DEVICE | TAKES_THEORY | TAKES_VARY,
    .own_options = OPTIONS,
    .own_size = sizeof(own_values),
    .perform = perform,
};
