/* Where results go. */
#include "cli/cli.h"

#include <stdio.h>
#include <stdlib.h>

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

tg_status begin_study(const request *asked, const char *suffix, bool always, study_run *study,
                      tg_error *error) {
    const bool writes = always || asked->output || asked->plot;
    study->path = writes ? output_path(asked, suffix) : NULL;
    study->bar = start_progress(asked);
    study->options = (tg_study_options){.device = asked->device,
                                        .progress = show_progress,
                                        .context = &study->bar,
                                        .output = study->path,
                                        .modes = asked->modes,
                                        .without_impulses = asked->without_impulses,
                                        .no_lyapunov = asked->no_lyapunov,
                                        .from_given = asked->from_given,
                                        .from = asked->from,
                                        .note = show_note};
    const tg_status status =
        writes && !study->path ? TG_NO_MEMORY(error) : check_picture(asked, study->path, error);
    return status == TG_OK ? TG_OK : end_study(asked, study, status, NULL, error);
}

tg_status end_study(const request *asked, study_run *study, tg_status status, void *report,
                    tg_error *error) {
    const tg_report_text *text = report;
    clear_progress(&study->bar);
    if (status == TG_OK && text && text->table) { /* only the leader of the ranks has any */
        fputs(asked->json ? text->json : text->table, stdout);
        fflush(stdout);
        if (study->path && !asked->quiet)
            fprintf(stderr, "Wrote %s\n", study->path);
        status = plot_result(asked, study->path, error);
    }
    tg_report_free(report);
    tg_text_free(&study->bar.notes);
    free(study->path);
    return status;
}
