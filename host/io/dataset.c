#include "io/dataset.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

tg_status tg_dataset_check(const char *path, tg_error *error) {
    struct stat facts;
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode)) {
        return TG_FAIL(error, TG_INVALID, "cannot write %s: it is %s", path,
                       S_ISDIR(facts.st_mode) ? "a folder" : "not an ordinary file");
    }
    char *folder = tg_path_absolute(path);
    if (folder)
        strrchr(folder, '/')[1] = '\0';
    const int cause = folder && access(folder, W_OK | X_OK) == 0 ? 0 : errno;
    free(folder);
    return cause ? TG_FAIL(error, TG_INVALID, "cannot write %s: %s", path, strerror(cause)) : TG_OK;
}

static tg_status keep_older(const char *path, const char *shown, tg_error *error) {
    if (access(path, F_OK) != 0)
        return TG_OK;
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
    TG_TRY(tg_dataset_check(path, error));
    if (!file->path)
        return TG_NO_MEMORY(error);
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

void tg_dataset_array(tg_dataset *file, const char *name, const char *label, int rank,
                      const tg_extent *extents, const double *values) {
    int dimensions[4];
    for (int n = 0; n < rank; n++) {
        if (extents[n].size == 0 || file->fault)
            return;
    }
    for (int n = 0; n < rank; n++) {
        if (nc_inq_dimid(file->id, extents[n].name, &dimensions[n]) != NC_NOERR)
            dimensions[n] = tg_dataset_dimension(file, extents[n].name, extents[n].size);
    }
    const int variable = tg_dataset_variable(file, name, NC_DOUBLE, rank, dimensions, label);
    tg_dataset_number(file, variable, "_FillValue", NC_DOUBLE, NAN);
    TG_NC(file,
          nc__enddef(file->id, variable ? 0 : 16384, 4, 0, 4)); /* room for the header to grow */
    TG_NC(file, nc_put_var_double(file->id, variable, values));
    TG_NC(file, nc_redef(file->id));
}

void tg_dataset_column(tg_dataset *file, const char *name, const char *label, tg_extent extent,
                       const void *first, size_t stride, bool whole) {
    double *values = calloc(extent.size + 1, sizeof *values);
    for (size_t n = 0; values && n < extent.size; n++) {
        const void *member = (const char *)first + n * stride;
        values[n] = whole ? *(const int *)member : *(const double *)member;
    }
    tg_dataset_note(file, values ? NC_NOERR : NC_ENOMEM);
    tg_dataset_array(file, name, label, 1, &extent, values);
    free(values);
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

tg_status tg_dataset_finish(tg_dataset *file, tg_status status, tg_error *error) {
    const tg_status closing = tg_dataset_close(file, status == TG_OK ? error : NULL);
    return status == TG_OK ? closing : status;
}
