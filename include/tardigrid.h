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

/* Remarks on a valid case that its author should see, a line each; "" when there are none. Those
 * that start with "warning: " say that a map may not be what it was taken for. */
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

/* Copies a species' density in every cell, with x fastest; NaN outside the habitat. */
TG_API tg_status tg_simulation_read(tg_simulation *simulation, int species, double *values,
                                    tg_error *error);

/* Called often with the share of the work that is done. Returning false stops it,
 * with TG_STOPPED. */
typedef bool (*tg_progress)(void *context, double done);

/* Called at once with what the user should know, such as that a run crawls, or that round-off has
 * taken the place of its solution. The text is one sentence or two, and lasts for the call. */
typedef void (*tg_note)(void *context, const char *text);

typedef struct {
    tg_device_options device;
    tg_progress progress;
    void *context;
    bool resume;        /* go on from the checkpoint, if there is one */
    bool no_checkpoint; /* write none */
    tg_note note;       /* it gets `context` too */
} tg_run_options;

typedef struct {
    tg_device_info device;
    const char *method;
    double time;               /* that was reached */
    int ranks;                 /* that shared the grid */
    double resumed_from;       /* NaN if it started at 0 */
    size_t frames;             /* in the file */
    size_t steps, rejected;    /* of this call */
    size_t coarse_steps;       /* those on a grid coarser than the case's */
    size_t records;            /* the most that the history held */
    double seconds;            /* of stepping and writing */
    double checkpoint_seconds; /* the part of that spent on checkpoints */
    double compile_seconds;    /* of setting up, which is mostly compiling */
    double *low, *high;        /* by species, over all frames */
} tg_run_report;

/* Runs a case to its end and writes its frames to a netCDF file. An older file is kept as
 * PATH.bak; if the run fails, it comes back, and the frames go to PATH.failed. A path that would
 * replace the case or a map is refused. `options` may be NULL. Release the report whatever the
 * outcome. */
TG_API tg_status tg_run(const tg_case *model, const char *path, const tg_run_options *options,
                        tg_run_report *report, tg_error *error);
TG_API void tg_run_report_free(tg_run_report *report);

/* Where a run to that path keeps its checkpoint. Release it with tg_free. */
TG_API char *tg_checkpoint_path(const char *path);

/* ---- Theory ----
 *
 * Each study gives a report, which the library allocates and tg_report_free releases. In a report,
 * NaN stands for what does not apply. */

typedef struct {
    const char *name; /* a parameter, or a key by its dotted path */
    double low, high;
    size_t count;         /* sweeps only: this many values, ends included, */
    const double *values; /* or else these */
} tg_variation;

typedef struct {
    tg_device_options device;
    tg_progress progress;
    void *context;
    const char *output;    /* a netCDF file to write, or NULL; an older one is kept as PATH.bak */
    int modes;             /* the first so many; 0: every mode that can be unstable */
    bool without_impulses; /* study the system between the impulses */
    bool no_lyapunov;      /* sweeps: leave out the exponent, which takes half the time */
    bool from_given;       /* sweeps: watch from this time on, and not over the last fifth */
    double from;
    tg_note note;     /* sweeps: it gets `context` too */
    bool jacobians;   /* modes: show the matrices of the linear equations too */
    bool state_given; /* study this entry of the list of steady states, and not the case's choice */
    int state;
} tg_study_options;

/* Every report starts with this: what the command would print. */
typedef struct {
    const char *table, *json;
} tg_report_text;

TG_API void tg_report_free(void *report);

typedef struct {
    int rank; /* entries in the index: one an axis, x first */
    int index[3];
    double mu, mu_grid; /* its eigenvalue of -Laplacian: exact, and on the case's grid */
} tg_mode;

typedef struct {
    double re, im;
} tg_root;

typedef struct {
    tg_mode mode;
    int unstable_roots; /* conjugates count */
    int root_count;
    const tg_root *roots; /* rightmost first, with im >= 0 */
    /* About a periodic orbit the roots are Floquet exponents, and these are their multipliers,
     * exp(root * period). NULL about a steady state. */
    const tg_root *multipliers;
} tg_mode_roots;

typedef enum {
    TG_STABLE,     /* every mode decays */
    TG_NEUTRAL,    /* none grows, but a root lies on the imaginary axis */
    TG_UNDECIDED,  /* the roots could not be counted, or states meet there */
    TG_NOT_SMOOTH, /* the reactions have no derivatives there */
    TG_UNSTABLE    /* some mode grows */
} tg_stability;

typedef struct {
    const double *densities; /* by species */
    bool stable;             /* in every mode; false does not mean that one grows */
    tg_stability stability;
} tg_steady_state;

typedef struct {
    const char *name;
    bool holds;
} tg_condition;

/* One period of an orbit. The time of an impulse stands twice: for the densities before it, and for
 * those after. */
typedef struct {
    size_t count;
    const double *times;     /* from 0 to the period */
    const double *densities; /* by time, by species */
} tg_orbit_samples;

typedef struct {
    tg_report_text text;
    bool complete;       /* no limit can be hiding a state, an unstable mode or a root */
    const double *state; /* the one analysed */
    int steady_state_count, mode_count, condition_count;
    const tg_steady_state *steady_states;
    const tg_mode_roots *modes;
    const tg_condition *conditions;
    /* "uniform" or "periodic". Of a periodic orbit, a state is that at t = 0, after any impulses.
     */
    const char *solution;
    double period;
    tg_orbit_samples orbit;   /* empty unless the solution is periodic */
    const double *low, *high; /* by species: its extremes on that orbit; else NULL */
} tg_modes_report;

/* The uniform steady states and the characteristic roots of each mode; or, for a case with periodic
 * impulses or `time.period`, the uniform orbits and each mode's multipliers. `options` may be NULL.
 */
TG_API tg_status tg_modes(const tg_case *model, const tg_study_options *options,
                          tg_modes_report **report, tg_error *error);

typedef struct {
    tg_mode mode;
    double value, omega; /* omega is 0 for a real root */
    int direction;       /* +1 if the root moves right as the parameter grows */
    double l1;           /* the first Lyapunov coefficient: negative is supercritical */
    /* For a real root with mu > 0: c in a' = sigma a + c a^3. Negative is supercritical. */
    double cubic;
    bool degenerate; /* `l1` or `cubic` is too small beside its terms to have a sure sign */
    tg_root speed;   /* the root's derivative by the parameter */
    /* By species, with length 1 and its largest entry real and positive; NULL unless the root is
     * simple. */
    const tg_root *eigenvector;
    /* "hopf" or "steady"; for a periodic orbit "torus", "flip", "branch" or "fold", and `omega` is
     * then the multiplier's angle over the period. */
    const char *kind;
    double period; /* of that orbit there; else 0 */
} tg_crossing;

typedef struct {
    double low, high;
} tg_interval;

typedef struct {
    tg_report_text text;
    bool complete;
    const char *verdict; /* "absolutely stable", "stable", "conditionally stable", "unstable" or
                            "undecided" */
    tg_interval exists;  /* the part of the range in which the state does */
    int crossing_count, stable_count;
    const tg_crossing *crossings; /* by value */
    const tg_interval *stable;
} tg_hopf_report;

/* Every value of a parameter at which a mode gains or loses stability. */
TG_API tg_status tg_hopf(const tg_case *model, const tg_variation *variation,
                         const tg_study_options *options, tg_hopf_report **report, tg_error *error);

typedef struct {
    double value, omega;
} tg_threshold;

typedef struct {
    tg_mode mode;
    tg_threshold theory, grid, simulated; /* from mu, from mu_grid, and from runs */
} tg_mode_onset;

typedef struct {
    tg_report_text text;
    int mode_count;
    const tg_mode_onset *modes;
    int first_in_theory, first_simulated; /* places in `modes`, or -1 */
} tg_onset_report;

/* Each mode's first loss of stability, in theory and in runs of the full equations. The parameter
 * goes from `low` to `high`, which may be the smaller. */
TG_API tg_status tg_onset(const tg_case *model, const tg_variation *variation,
                          const tg_study_options *options, tg_onset_report **report,
                          tg_error *error);

typedef struct {
    double values[2], omega; /* omega is 0 for a real root */
} tg_curve_point;

typedef struct {
    tg_mode mode;
    bool hopf; /* else a real root crosses */
    size_t point_count;
    const tg_curve_point *points;
    const char *kind; /* as a crossing's */
} tg_curve;

/* Where two boundaries of the stable region meet, or the first Lyapunov coefficient changes sign on
 * one. */
typedef struct {
    const char *kind; /* "turing-hopf", "double-hopf", "double-turing" or "bautin" */
    double values[2];
    int root_count;   /* on the imaginary axis: 1 at a Bautin point, and else 2 */
    tg_mode modes[2]; /* of those roots: a real one first, and else by mode and then frequency */
    double omegas[2]; /* 0 for a real root */
    /* The kinds of their curves. An orbit's chart has more kinds of point, which docs/sweeps.md
     * lists. */
    const char *crossings[2];
} tg_chart_point;

typedef struct {
    tg_report_text text;
    bool complete;
    double stable_share; /* of the rectangle */
    int curve_count;
    const tg_curve *curves;
    int point_count;
    const tg_chart_point *points; /* by the first parameter */
} tg_chart_report;

/* The curves on which modes gain or lose stability, in the plane of two parameters. */
TG_API tg_status tg_chart(const tg_case *model, const tg_variation variations[2],
                          const tg_study_options *options, tg_chart_report **report,
                          tg_error *error);

typedef struct {
    double value, period;
    const double *low, *high; /* by species */
    /* In every mode. At an event or a Hopf point it is that of the stretch that follows. */
    bool stable;
} tg_cycle;

typedef struct {
    double from; /* the Hopf point at which it is born */
    int point_count;
    const tg_cycle *points; /* in their order along the branch */
    /* Why it ends: "range", "hopf", "infinite period", "extinction", "unbounded", "singular" or
     * "break". */
    const char *end;
    double to;       /* the value there */
    const char *why; /* it breaks: a clause, or NULL */
    /* It leaves the range with a real multiplier above 1, so it may turn back beyond. */
    bool may_return;
} tg_cycle_branch;

/* Where a multiplier of a cycle crosses the unit circle. */
typedef struct {
    const char *kind; /* "torus", "flip", "branch" or "fold" */
    tg_mode mode;
    int branch;
    double value, period;
    double omega; /* the multiplier's angle over the period */
} tg_cycle_event;

typedef struct {
    tg_cycle cycle;
    int branch, mode_count;
    const tg_mode_roots *modes; /* without the multiplier 1 that only shifts the phase */
    tg_orbit_samples orbit;
} tg_cycle_at;

typedef struct {
    tg_report_text text;
    bool complete;
    int branch_count, event_count, at_count;
    const tg_cycle_branch *branches;
    const tg_cycle_event *events; /* by value */
    const tg_cycle_at *at;        /* by value, and then by the first species' range */
} tg_cycles_report;

/* Follows the uniform cycle that is born at each Hopf point of the uniform mode, stable or not. The
 * report's `at` has every cycle at each of the `count` given values. */
TG_API tg_status tg_cycles(const tg_case *model, const tg_variation *variation,
                           const double *values, size_t count, const tg_study_options *options,
                           tg_cycles_report **report, tg_error *error);

/* ---- Sweeps ---- */

typedef struct {
    double values[2];
    /* "steady", "periodic", "quasiperiodic", "chaotic", "transient", "growing", "undecided" or
     * "failed" */
    const char *regime;
    double period, lyapunov;
    const double *low, *high; /* by species */
} tg_sweep_point;

typedef struct {
    tg_report_text text;
    size_t point_count;
    const tg_sweep_point *points; /* with the last parameter changing fastest */
    double seconds, compile_seconds;
} tg_sweep_report;

/* The long-run behaviour at each value of one or two parameters. The samples go to the file alone.
 * If the sweep is stopped, that still gets the members that had finished. */
TG_API tg_status tg_sweep(const tg_case *model, const tg_variation *variations, int count,
                          const tg_study_options *options, tg_sweep_report **report,
                          tg_error *error);

#ifdef __cplusplus
}
#endif

#endif
