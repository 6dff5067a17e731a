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

/* ---- Devices ---- */

typedef enum { TG_BACKEND_AUTO, TG_BACKEND_CPU, TG_BACKEND_OPENCL, TG_BACKEND_CUDA } tg_backend;

/* "auto", "cpu", "opencl" or "cuda"; NULL for any other value. */
TG_API const char *tg_backend_name(tg_backend backend);

typedef struct {
    tg_backend backend;
    bool device_given;
    int device;  /* its index within the back end */
    int threads; /* 0: as many as OpenMP would use */
} tg_device_options;

typedef struct {
    tg_backend backend;
    int index;
    char name[128];
    char reason[256]; /* why it is not usable */
    bool usable, gpu, has_double;
    double memory; /* bytes */
} tg_device_info;

/* Describes a device, or returns false past the last. A back end that has no device still
 * describes index 0, as unusable. */
TG_API bool tg_device_describe(tg_backend backend, int index, tg_device_info *info);

/* ---- Simulation ---- */

/* Says how a case was understood and how it would be run, as text or as JSON. It refuses what a run
 * would refuse. Release the result with tg_free. */
TG_API tg_status tg_case_describe(const tg_case *model, const tg_device_options *options, bool json,
                                  char **description, tg_error *error);

/* The source of the case's kernels for a back end. Release it with tg_free. */
TG_API tg_status tg_case_kernels(const tg_case *model, tg_backend backend, char **source,
                                 tg_error *error);

typedef struct tg_simulation tg_simulation;

/* Sets up the state at t = 0. The case must outlive the simulation. `options` may be NULL. */
TG_API tg_status tg_simulation_create(const tg_case *model, const tg_device_options *options,
                                      tg_simulation **created, tg_error *error);
TG_API void tg_simulation_free(tg_simulation *simulation);

/* Goes on to exactly the time `until`, and applies any impulse that falls on it. */
TG_API tg_status tg_simulation_advance(tg_simulation *simulation, double until, tg_error *error);

TG_API double tg_simulation_time(const tg_simulation *simulation);

/* Copies a species' density in every cell, with x fastest. */
TG_API tg_status tg_simulation_read(tg_simulation *simulation, int species, double *values,
                                    tg_error *error);

/* Called often with the share of the work that is done. Returning false stops it, with TG_STOPPED.
 */
typedef bool (*tg_progress)(void *context, double done);

typedef struct {
    tg_device_options device;
    tg_progress progress;
    void *context;
} tg_run_options;

typedef struct {
    tg_device_info device;
    const char *method;
    double time; /* that was reached */
    size_t frames, steps, rejected;
    size_t records;         /* the most that the history held */
    double seconds;         /* of stepping and writing */
    double compile_seconds; /* of setting up, which is mostly compiling */
    double *low, *high;     /* by species, over all frames */
} tg_run_report;

/* Runs a case to its end and writes its frames to a netCDF file. An older file is kept as
 * PATH.bak. `options` may be NULL. Release the report whatever the outcome. */
TG_API tg_status tg_run(const tg_case *model, const char *path, const tg_run_options *options,
                        tg_run_report *report, tg_error *error);
TG_API void tg_run_report_free(tg_run_report *report);

#ifdef __cplusplus
}
#endif

#endif
