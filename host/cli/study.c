#include "cli/study.h"

#include "cli/output.h"
#include "cli/picture.h"

#include <stdio.h>
#include <stdlib.h>

tg_status begin_study(const request *asked, const char *suffix, file_policy policy,
                      study_run *study, tg_error *error) {
    const bool writes = policy == FILE_ALWAYS || asked->output || asked->plot;
    study->path = writes ? output_path(asked, suffix) : NULL;
    study->bar = start_progress(asked);
    study->options = (tg_study_options){.device = asked->device,
                                        .progress = show_progress,
                                        .context = &study->bar,
                                        .output = study->path,
                                        .modes = asked->modes,
                                        .state_given = asked->state > 0,
                                        .state = asked->state - 1,
                                        .without_impulses = asked->without_impulses,
                                        .note = show_note};
    const tg_status status =
        writes && !study->path ? TG_NO_MEMORY(error) : check_picture(asked, study->path, error);
    return status == TG_OK ? TG_OK : end_study(asked, study, status, NULL, error);
}

tg_status end_study(const request *asked, study_run *study, tg_status status, void *report,
                    tg_error *error) {
    const tg_report_text *text = report;
    clear_progress(&study->bar);
    if (status == TG_OK && text && text->table) { /* only the first rank has text */
        fputs(asked->json ? text->json : text->table, stdout);
        fflush(stdout);
        if (study->path && !asked->quiet)
            fprintf(stderr, "Wrote %s\n", study->path);
        status = plot_result(asked, study->path, error);
    }
    tg_report_free(report);
    tg_text_free(&study->bar.warnings);
    free(study->path);
    return status;
}
