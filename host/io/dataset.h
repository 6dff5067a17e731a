/* A netCDF file being written. It remembers its first fault and does nothing after it, so a writer
 * checks tg_dataset_status once after a run of calls.
 *
 * A new file is made as PATH.part, and takes its name only once it is readable. It is locked while
 * it is open, so that no other run can write or displace it. */
#ifndef TG_DATASET_H
#define TG_DATASET_H

#include "io/shelf.h"

#include <netcdf.h>

/* The version of the layout of every result file. */
#define TG_OUTPUT_FORMAT 1

typedef struct {
    char *path; /* absolute */
    int id;
    int lock;      /* a descriptor of the file, if above 0 */
    int original;  /* likewise, of the file that it is a copy of */
    char *aside;   /* its path until it is published */
    bool replaces; /* no older file is kept */
    bool open;
    int fault; /* a netCDF code */

    bool withdraws;   /* its work ended in an error, so an older file is to get its name back */
    const char *slot; /* where that one is meanwhile */
    bool withdrawn;   /* once it is finished: whether it did */

    bool rehearses; /* text attributes are measured, and not written */
    double growth;  /* the bytes that they would add to the header */
} tg_dataset;

/* netCDF takes a path that looks like a URL for a remote one, so it only gets absolute paths. The
 * caller frees the result; NULL if the folder does not exist. */
char *tg_path_absolute(const char *path);

/* Creates the file, with the attributes that say what made it.
 * `large` asks for CDF-5, which fewer programs read. */
tg_status tg_dataset_create(tg_dataset *file, const char *path, bool large, const tg_case *model,
                            const char *command, tg_error *error);

/* Writes those attributes. */
void tg_dataset_describe(tg_dataset *file, const tg_case *model, const char *command);

/* Gives the file its name, and shelves an older one. Finishing does so too, if all is well. */
tg_status tg_dataset_publish(tg_dataset *file, tg_error *error);

/* Opens an existing file to read; with `locks`, so that it may be rewound. */
tg_status tg_dataset_open(tg_dataset *file, const char *path, bool locks, tg_error *error);

/* Closes it, and goes on with a copy, which replaces it when it is published. */
tg_status tg_dataset_copy_aside(tg_dataset *file, tg_error *error);

/* Opens it again to write, with just its first records. */
void tg_dataset_rewind(tg_dataset *file, size_t records);

/* Waits until what was written is on the disk. */
void tg_dataset_flush(tg_dataset *file);

/* A global attribute's text, which the caller frees; NULL if there is none. */
char *tg_dataset_read_text(tg_dataset *file, const char *name);

/* Refuses a path that could not be written, or only at the cost of one of the case's inputs, so
 * that long work is not done in vain. */
tg_status tg_dataset_check(const char *path, const tg_case *model, tg_error *error);

/* The same for a study, which takes the name only at its end. It also refuses a name in use. */
tg_status tg_dataset_check_free(const char *path, const tg_case *model, tg_error *error);

/* Records the result of a netCDF call. */
void tg_dataset_note(tg_dataset *file, int code);
#define TG_NC(file, call) ((file)->fault ? (void)0 : tg_dataset_note(file, call))

int tg_dataset_dimension(tg_dataset *file, const char *name, size_t size);
int tg_dataset_variable(tg_dataset *file, const char *name, nc_type type, int rank,
                        const int *dimensions, const char *label);

/* Attributes of a variable or of NC_GLOBAL. Empty text is left out, or removes what was there. */
void tg_dataset_text(tg_dataset *file, int variable, const char *name, const char *text);
void tg_dataset_number(tg_dataset *file, int variable, const char *name, nc_type type,
                       double value);

/* Defines and writes a whole array of doubles, along dimensions that are made on first use. An
 * empty one is left out, since netCDF has no dimension of length 0. */
typedef struct {
    const char *name;
    size_t size;
} tg_extent;
void tg_dataset_array(tg_dataset *file, const char *name, const char *label, int rank,
                      const tg_extent *extents, const double *values);

/* The same for one member of each of an array of structs, `stride` bytes apart: a double, or with
 * `whole` an int. */
void tg_dataset_column(tg_dataset *file, const char *name, const char *label, tg_extent extent,
                       const void *first, size_t stride, bool whole);
#define TG_COLUMN(file, name, label, extent, items, member)                                        \
    tg_dataset_column(file, name, label, extent, (items) ? &(items)->member : NULL,                \
                      sizeof *(items),                                                             \
                      _Generic((items)->member, int                                                \
                               : true, double                                                      \
                               : false))

tg_status tg_dataset_status(const tg_dataset *file, tg_error *error);

/* Ends netCDF's use of it, and keeps the lock. */
void tg_dataset_close(tg_dataset *file);

/* Closes the file after work that ended with `status`, and gives the first fault of the two. It
 * also releases a dataset that was never opened. */
tg_status tg_dataset_finish(tg_dataset *file, tg_status status, tg_error *error);

/* Adds to the error of unfinished work where its `count` parts are, once the file is finished. */
void tg_dataset_tell_remains(const tg_dataset *file, const char *path, const char *what,
                             size_t count, tg_error *error);

#endif
