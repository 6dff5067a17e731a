#include "io/dataset.h"

#include "grid/grid.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER = 1 << 16 }; /* bytes; netCDF's own makes large files slow to write */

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

static tg_status refuse_busy(const char *path, tg_error *error) {
    return TG_FAIL(error, TG_INVALID,
                   "another run is writing %s; wait for it, or choose another file with -o", path);
}

/* A locked descriptor of the file that now has this path; else -1, with errno EWOULDBLOCK if
 * someone else holds it. A file system with no locks grants every one. */
static int take_lock(const char *path, int flags) {
    const int lock = open(path, flags | O_CLOEXEC, 0666);
    struct stat held, named;
    if (lock < 0)
        return -1;
    const bool granted = flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
    if (granted && fstat(lock, &held) == 0 && stat(path, &named) == 0 &&
        held.st_ino == named.st_ino)
        return lock;
    close(lock);
    errno = EWOULDBLOCK;
    return -1;
}

static char *suffixed(const char *path, const char *suffix) {
    tg_text text = {0};
    tg_text_printf(&text, "%s%s", path, suffix);
    return tg_text_take(&text);
}

/* Gives 0 or an errno. A missing file removes the target, which belonged to an older one. */
static int move(const char *path, const char *from_suffix, const char *to_suffix, bool clears) {
    char *from = suffixed(path, from_suffix), *to = suffixed(path, to_suffix);
    int cause = !from || !to ? ENOMEM : rename(from, to) == 0 ? 0 : errno;
    if (cause == ENOENT && clears)
        unlink(to);
    free(from);
    free(to);
    return cause == ENOENT ? 0 : cause;
}

tg_status tg_dataset_publish(tg_dataset *file, tg_error *error) {
    TG_TRY(tg_dataset_status(file, error));
    const int older = file->replaces ? -1 : take_lock(file->path, O_RDONLY);
    if (older < 0 && !file->replaces && errno == EWOULDBLOCK)
        return refuse_busy(file->path, error);
    int cause =
        file->replaces ? 0 : move(file->path, TG_CHECKPOINT, ".bak" TG_CHECKPOINT, older >= 0);
    cause = cause || file->replaces ? cause : move(file->path, "", ".bak", false);
    cause = cause ? cause : rename(file->aside, file->path) == 0 ? 0 : errno;
    if (older >= 0)
        close(older);
    if (cause)
        return TG_FAIL(error, TG_FAILED,
                       "cannot put %s in place, keeping any older one as .bak: %s", file->path,
                       strerror(cause));
    free(file->aside);
    file->aside = NULL;
    return TG_OK;
}

tg_status tg_dataset_open(tg_dataset *file, const char *path, bool locks, tg_error *error) {
    *file = (tg_dataset){.path = tg_path_absolute(path)};
    file->lock = !file->path ? -1
                 : locks     ? take_lock(file->path, O_RDWR)
                             : open(file->path, O_RDONLY | O_CLOEXEC);
    if (file->lock < 0)
        return errno == EWOULDBLOCK
                   ? refuse_busy(path, error)
                   : TG_FAIL(error, TG_INVALID, "cannot open %s: %s", path, strerror(errno));
    const int code = nc_open(file->path, NC_NOWRITE, &file->id);
    file->open = code == NC_NOERR;
    return file->open ? TG_OK
                      : TG_FAIL(error, TG_INVALID, "%s is damaged: %s", path, nc_strerror(code));
}

/* netCDF cannot shorten a file. The count follows the four bytes that name the format. */
void tg_dataset_rewind(tg_dataset *file, size_t records) {
    unsigned char header[12];
    if (file->open)
        nc_close(file->id);
    const size_t size = pread(file->lock, header, 4, 0) == 4 && header[3] == 5 ? 8 : 4;
    for (size_t n = 0; n < size; n++)
        header[4 + n] = (unsigned char)((uint64_t)records >> 8 * (size - 1 - n));
    tg_dataset_note(file, pwrite(file->lock, header + 4, size, 4) < 0 ? errno : NC_NOERR);
    TG_NC(file, nc_open(file->path, NC_WRITE, &file->id));
    file->open = !file->fault;
    TG_NC(file, nc_set_fill(file->id, NC_NOFILL, &(int){0}));
}

void tg_dataset_flush(tg_dataset *file) {
    TG_NC(file, nc_sync(file->id));
    TG_NC(file, fdatasync(file->lock) == 0 || errno == EINVAL ? NC_NOERR : errno);
}

tg_status tg_dataset_create(tg_dataset *file, const char *path, bool large, const tg_case *model,
                            const char *command, tg_error *error) {
    *file = (tg_dataset){.path = tg_path_absolute(path)};
    TG_TRY(tg_dataset_check(path, error));
    char *aside = file->path ? suffixed(file->path, ".part") : NULL;
    file->lock = aside ? take_lock(aside, O_RDWR | O_CREAT) : -1;
    if (file->lock < 0) {
        const int cause = errno;
        free(aside);
        return cause == EWOULDBLOCK
                   ? refuse_busy(path, error)
                   : TG_FAIL(error, TG_FAILED, "cannot write %s: %s", path, strerror(cause));
    }
    file->aside = aside;
    size_t buffer = tg_grid_cells(model) > BUFFER / 8.0 ? BUFFER : NC_SIZEHINT_DEFAULT;
    TG_NC(file, nc__create(aside, large ? NC_64BIT_DATA : NC_64BIT_OFFSET, 0, &buffer, &file->id));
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
    tg_text maps = {0};
    for (int n = 0; n < model->map_count; n++) {
        const tg_map *map = &model->maps[n];
        tg_text_printf(&maps, "%s: variable %s, checksum %016llx, file %s\n", map->name,
                       map->variable, (unsigned long long)map->checksum, map->path);
    }
    tg_dataset_note(file, maps.failed ? NC_ENOMEM : NC_NOERR);
    tg_dataset_text(file, NC_GLOBAL, "maps", maps.data);
    tg_text_free(&maps);
    return tg_dataset_status(file, error);
}

tg_status tg_dataset_status(const tg_dataset *file, tg_error *error) {
    if (!file->fault)
        return TG_OK;
    return TG_FAIL(error, TG_FAILED, "cannot write %s: %s", file->path,
                   file->fault == NC_ERANGE ? "a value is too large for output.precision: single"
                                            : nc_strerror(file->fault));
}

tg_status tg_dataset_finish(tg_dataset *file, tg_status status, tg_error *error) {
    if (file->open)
        tg_dataset_note(file, nc_close(file->id));
    if (status == TG_OK)
        status = file->aside ? tg_dataset_publish(file, error) : tg_dataset_status(file, error);
    if (file->aside)
        unlink(file->aside);
    if (file->lock > 0)
        close(file->lock);
    free(file->aside);
    free(file->path);
    *file = (tg_dataset){0};
    return status;
}
