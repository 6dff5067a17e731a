/* tardigrid: reaction-diffusion equations with time delays.
 *
 * Load a case, then simulate or analyse it. No function prints or exits: each one that can fail
 * returns a status and fills in the tg_error it is given. Initialise option structs with `{0}` or
 * with designated initialisers, since zero always means "the default". netCDF is not thread-safe,
 * so call the functions that touch files from one thread at a time. */
#ifndef TARDIGRID_H
#define TARDIGRID_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define TG_API __attribute__((visibility("default")))
#else
#define TG_API
#endif

/* ---- Errors ---- */

typedef enum {
    TG_OK = 0,
    TG_FAILED = 1,  /* the computation or a write failed */
    TG_INVALID = 2, /* the case or the request is wrong */
    TG_STOPPED = 3  /* the caller's progress function asked to stop */
} tg_status;

typedef struct {
    tg_status status;
    char message[2048]; /* UTF-8, possibly several lines, with no final newline */
} tg_error;

TG_API const char *tg_version(void);

/* Releases text that the library returned as `char *`. */
TG_API void tg_free(void *text);

/* ---- Cases ---- */

typedef struct tg_case tg_case;

/* Reads the case at a path, or the shipped case of that name. Each setting is "NAME=VALUE". */
TG_API tg_status tg_case_load(const char *path_or_name, const char *const *settings,
                              size_t setting_count, tg_case **loaded, tg_error *error);

/* The same from memory. Messages call the text `file_name`. */
TG_API tg_status tg_case_parse(const char *text, size_t size, const char *file_name,
                               const char *const *settings, size_t setting_count, tg_case **parsed,
                               tg_error *error);

TG_API void tg_case_free(tg_case *model);

/* The file's name less its folder and extension. */
TG_API const char *tg_case_name(const tg_case *model);
TG_API const char *tg_case_title(const tg_case *model);
TG_API int tg_case_species_count(const tg_case *model);
TG_API const char *tg_case_species_name(const tg_case *model, int species);

/* Cells along axis 0 (x), 1 or 2; 1 where the domain lacks the axis. */
TG_API size_t tg_case_cells(const tg_case *model, int axis);

/* Remarks on a valid case that its author should see, a line each; "" when there are none. */
TG_API const char *tg_case_notes(const tg_case *model);

/* The shipped cases, in order of name; NULL past the last. */
TG_API const char *tg_shipped_name(size_t index);

/* A shipped case's text; NULL when none has the name. */
TG_API const char *tg_shipped_text(const char *name);

#ifdef __cplusplus
}
#endif

#endif
