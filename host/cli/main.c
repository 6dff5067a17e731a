#include "cli/cli.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

static tg_status perform(request *asked, tg_error *error) {
    if (asked->version) {
        printf("tardigrid %s\n", tg_version());
        return TG_OK;
    }
    if (asked->help) {
        print_help(asked->command);
        return TG_OK;
    }
    if (asked->command->takes & TAKES_CASE) {
        TG_TRY(tg_case_load(asked->operand, asked->settings, asked->setting_count, &asked->model,
                            error));
        if (!asked->quiet)
            fputs(tg_case_notes(asked->model), stderr);
    }
    return asked->command->perform(asked, error);
}

/* A message that starts with a place in the case stands alone, as editors expect. */
static void complain(const request *asked, const tg_error *error) {
    const size_t name = strcspn(error->message, ":\n");
    const bool placed = asked->operand && error->message[name] == ':' &&
                        strspn(error->message + name + 1, "0123456789") > 0;
    fprintf(stderr, "%s%s\n", placed ? "" : "tardigrid: ", error->message);
}

/* Present if the system's LAPACK is OpenBLAS, whose own threads would only contend with ours. */
void openblas_set_num_threads(int threads) __attribute__((weak));

int main(int count, char **arguments) {
    if (openblas_set_num_threads)
        openblas_set_num_threads(1);
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like a full disk */
    request asked = {0};
    tg_error error = {0};
    tg_status status = read_request(count - 1, arguments + 1, &asked, &error);
    if (status == TG_OK)
        status = perform(&asked, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == TG_OK)
        status = TG_FAIL(&error, TG_FAILED, "cannot write the result: %s", strerror(errno));
    if (status != TG_OK)
        complain(&asked, &error);
    free_request(&asked);
    return status == TG_STOPPED ? 128 + stopping_signal() : (int)status;
}
