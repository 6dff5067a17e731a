/* Where results go. */
#include "cli/cli.h"

#include <stdio.h>

tg_status print_result(char *text, tg_error *error) {
    if (!text)
        return TG_NO_MEMORY(error);
    fputs(text, stdout);
    tg_free(text);
    return TG_OK;
}

char *output_path(const request *asked, const char *suffix) {
    tg_text path = {0};
    if (asked->output)
        tg_text_add(&path, asked->output);
    else
        tg_text_printf(&path, "%s%s.nc", tg_case_name(asked->model), suffix);
    return tg_text_take(&path);
}

tg_study_options begin_study(const request *asked, progress_bar *bar, const char *output) {
    *bar = start_progress(asked);
    return (tg_study_options){.device = asked->device,
                              .progress = show_progress,
                              .context = bar,
                              .output = output,
                              .modes = asked->modes,
                              .without_impulses = asked->without_impulses,
                              .no_lyapunov = asked->no_lyapunov,
                              .from_given = asked->from_given,
                              .from = asked->from};
}

tg_status end_study(const request *asked, const tg_study_options *options, tg_status status,
                    void *report) {
    const tg_report_text *text = report;
    clear_progress(options->context);
    if (status == TG_OK)
        fputs(asked->json ? text->json : text->table, stdout);
    if (status == TG_OK && options->output && !asked->quiet)
        fprintf(stderr, "Wrote %s\n", options->output);
    tg_report_free(report);
    return status;
}
