#include "io/dataset.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

char *tg_path_absolute(const char *path) {
    char *whole = realpath(path, NULL);
    if (whole)
        return whole;
    const char *slash = strrchr(path, '/');
    char *folder = slash ? strndup(path, (size_t)(slash - path) + 1) : strdup(".");
    char *resolved = folder ? realpath(folder, NULL) : NULL;
    const int cause = errno;
    tg_text joined = {.failed = !resolved};
    if (resolved)
        tg_text_printf(&joined, "%s/%s", resolved[1] ? resolved : "", slash ? slash + 1 : path);
    free(folder);
    free(resolved);
    errno = cause;
    return tg_text_take(&joined);
}

static tg_status keep_older(const char *path, const char *shown, tg_error *error) {
    struct stat facts;
    if (stat(path, &facts) != 0)
        return TG_OK;
    if (!S_ISREG(facts.st_mode)) {
        return TG_FAIL(error, TG_INVALID, "cannot write %s: it is %s", shown,
                       S_ISDIR(facts.st_mode) ? "a folder" : "not an ordinary file");
    }
    tg_text backup = {0};
    tg_text_printf(&backup, "%s.bak", path);
    const int cause = backup.failed ? ENOMEM : rename(path, backup.data) == 0 ? 0 : errno;
    tg_text_free(&backup);
    if (cause)
        return TG_FAIL(error, TG_FAILED, "cannot keep the older %s as %s.bak: %s", shown, shown,
                       strerror(cause));
    return TG_OK;
}

tg_status tg_dataset_create(tg_dataset *file, const char *path, bool large, const tg_case *model,
                            const char *command, tg_error *error) {
    *file = (tg_dataset){.path = tg_path_absolute(path)};
    if (!file->path)
        return TG_FAIL(error, TG_INVALID, "cannot write %s: %s", path, strerror(errno));
    TG_TRY(keep_older(file->path, path, error));
    TG_NC(file, nc_create(file->path, large ? NC_64BIT_DATA : NC_64BIT_OFFSET, &file->id));
    file->open = !file->fault;
    TG_NC(file, nc_set_fill(file->id, NC_NOFILL, &(int){0}));
    tg_dataset_text(file, NC_GLOBAL, "Conventions", "CF-1.8");
    tg_dataset_text(file, NC_GLOBAL, "title", model->title);
    tg_dataset_text(file, NC_GLOBAL, "references", model->source);
    tg_dataset_text(file, NC_GLOBAL, "program", "tardigrid");
    tg_dataset_text(file, NC_GLOBAL, "version", tg_version());
    tg_dataset_number(file, NC_GLOBAL, "format", NC_INT, TG_OUTPUT_FORMAT);
    tg_dataset_text(file, NC_GLOBAL, "command", command);
    tg_dataset_text(file, NC_GLOBAL, "case", model->text);
    return tg_dataset_status(file, error);
}

void tg_dataset_note(tg_dataset *file, int code) {
    file->fault = file->fault ? file->fault : code;
}

int tg_dataset_dimension(tg_dataset *file, const char *name, size_t size) {
    int dimension = -1;
    TG_NC(file, nc_def_dim(file->id, name, size, &dimension));
    return dimension;
}

int tg_dataset_variable(tg_dataset *file, const char *name, nc_type type, int rank,
                        const int *dimensions, const char *label) {
    int variable = -1;
    TG_NC(file, nc_def_var(file->id, name, type, rank, dimensions, &variable));
    tg_dataset_text(file, variable, "long_name", label);
    return variable;
}

void tg_dataset_text(tg_dataset *file, int variable, const char *name, const char *text) {
    if (text && *text)
        TG_NC(file, nc_put_att_text(file->id, variable, name, strlen(text), text));
}

void tg_dataset_number(tg_dataset *file, int variable, const char *name, nc_type type,
                       double value) {
    TG_NC(file, nc_put_att_double(file->id, variable, name, type, 1, &value));
}

tg_status tg_dataset_status(const tg_dataset *file, tg_error *error) {
    if (!file->fault)
        return TG_OK;
    return TG_FAIL(error, TG_FAILED, "cannot write %s: %s", file->path,
                   file->fault == NC_ERANGE ? "a value is too large for output.precision: single"
                                            : nc_strerror(file->fault));
}

tg_status tg_dataset_close(tg_dataset *file, tg_error *error) {
    if (file->open)
        tg_dataset_note(file, nc_close(file->id));
    const tg_status status = tg_dataset_status(file, error);
    free(file->path);
    *file = (tg_dataset){0};
    return status;
}
