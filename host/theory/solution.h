/* The interface between the theory commands and the kind of solution that they study.
 *
 * A kind supplies the table of operations below. The rest is written once above that table:
 * following a solution along a parameter (branch.h) or over a plane (plane.h), and finding where
 * its roots cross the imaginary axis (crossings.h, all_delays.h and curves.h).
 *
 * A *state* is the vector of unknowns that fixes one solution, and only its kind knows what the
 * entries mean, but they must be as many at all parameters and vary smoothly with them. A *root* is
 * an exponent lambda at which a small disturbance can grow, as exp(lambda t). The operations know a
 * mode by mu, its eigenvalue of -Laplacian. */
#ifndef TG_THEORY_SOLUTION_H
#define TG_THEORY_SOLUTION_H

#include "base/arena.h"
#include "grid/modes.h"
#include "model/vary.h"
#include "theory/wide.h"

#include <complex.h>

/* A root counts as on an axis if it is within this share of the solution's rate scale. */
#define TG_ON_AXIS 1e-10

typedef struct tg_solution_kind tg_solution_kind;

/* The equations that a case's solutions of one kind obey. It follows the case as the parameters are
 * varied, so only one thread may use it, except to create solutions. */
typedef struct {
    const tg_solution_kind *kind;
    const tg_case *model;
    int state_size, jacobian_size; /* how many numbers a solution has of each */
    void *own;                     /* the kind's work space */
} tg_stability_problem;

/* Hears what share of a long operation is done. `tell` may be NULL. */
typedef struct {
    void (*tell)(void *context, double done);
    void *context;
} tg_listener;

/* A solution at one setting of the parameters, with the equations linearised about it. All that
 * changes with the parameters stands in `numbers`, so that it can be copied, stored and
 * interpolated without knowing the kind. It holds work space too, so each thread needs its own. */
typedef struct {
    const tg_solution_kind *kind;
    const tg_case *model; /* for its structure alone: its values may have moved on */
    int size;
    double *numbers;

    /* The parts of `numbers`, in order. */
    double *state;
    double *diffusion; /* by species */
    double *jacobian;  /* the other coefficients, in 1/time, laid out by the kind */
    /* 1/length^2 for each of three axes, by which a mode's eigenvalue scales. */
    double *eigenvalue_scale;
    double *delays; /* each delay's numbers, as delay_kernel.h lays them out */

    double **delay_kernels; /* by delay: where its numbers start */
    void *own;              /* the kind's work space */
    tg_listener listener;   /* for `find_roots` */
} tg_solution;

typedef struct {
    int count;
    const double *states; /* one after another */
    int chosen;           /* the place of the one that is studied, or -1 */
    const char *doubt;    /* why one may be missing, or NULL */
} tg_states;

/* A quantity that the equations conserve. */
typedef struct {
    const double *weights; /* of each species' density, and then of each one's logarithm */
    double value;
    double
        in_transit; /* the part of that in the delays, at the studied state; NaN if none can be */
    bool uneven;    /* it starts unequal from cell to cell, and `value` is the mean */
} tg_conserved;

typedef struct {
    int count;
    const tg_conserved *each;
    bool from_guess; /* the section `steady` fixes them, and not the history */
    bool arbitrary;  /* the history starts from a state that was picked from a line */
    bool fix_state;  /* no state near the studied one has the same totals */
    /* There a term of a reaction is nearly lost in the rounding of the others, so a slow change may
     * pass for a total or a line of states. */
    bool loses_terms;
} tg_conservation;

typedef struct {
    int count;
    double complex *values; /* rightmost first, with im >= 0; the caller frees them */
    bool confirmed;         /* no other root lies to their right */
} tg_roots;

/* What a disturbance along one root looks like, and how its growth saturates. */
typedef struct {
    bool simple; /* if the root is not, nothing else is known */
    /* By species, with length 1 and the first of its largest entries real and positive. The caller
     * supplies the room, or NULL. */
    double complex *eigenvector;
    /* c in z' = lambda z + c z |z|^2, where z is the disturbance's amplitude. It is NaN where modes
     * share an eigenvalue or resonate, and for a real root of the uniform mode. */
    double complex coefficient;
    double gross; /* the size of the terms that cancel in it */
    bool neutral; /* a mode that the disturbance's square forces has the root 0 */
} tg_normal_form;

struct tg_solution_kind {
    const char *name, *noun; /* what JSON and what messages call such a solution */

    /* ---- Setting up ---- */

    /* Refuses a case whose solutions are not of this kind. */
    tg_status (*check_case)(const tg_case *model, const tg_study_options *options, tg_error *error);

    /* Sets the problem's sizes and `own`. It may refuse the case too. The case stands at its own
     * parameters. */
    tg_status (*create_problem)(tg_stability_problem *problem, tg_error *error);
    /* Called whatever the outcome of creating it. */
    void (*free_problem)(tg_stability_problem *problem);

    /* Sets the solution's `own`, from the arena; false if memory runs out. */
    bool (*create_solution)(tg_solution *solution, tg_arena *arena);

    /* ---- Finding and following solutions, at the case's present parameters ---- */

    /* Lists the isolated states, in the arena, and gives the one at the place `wanted` if there is
     * one. With -1 it gives the one that the case asks for, which may lie on a line and so not be
     * listed. This fixes the conserved totals for all that follows. */
    tg_status (*choose_state)(tg_stability_problem *problem, int wanted, tg_arena *arena,
                              tg_states *found, double *state, tg_error *error);

    /* The list alone, at other parameters. */
    tg_status (*list_states)(tg_stability_problem *problem, tg_arena *arena, tg_states *found,
                             tg_error *error);

    /* In the arena; false if memory runs out. `state` is the studied one. */
    bool (*describe_totals)(tg_stability_problem *problem, const double *state, tg_arena *arena,
                            tg_conservation *totals);

    /* Corrects a guess at a state; false if that does not converge. */
    bool (*correct)(tg_stability_problem *problem, double *state);

    /* Whether no other state lies arbitrarily near this one; with `same_totals`, none that has the
     * same conserved totals. */
    bool (*is_isolated)(tg_stability_problem *problem, const double *state, bool same_totals);

    /* A sign that changes where, and only where, the state meets another with the same entries
     * absent. It is 0 within rounding of such a place. */
    int (*orientation)(tg_stability_problem *problem, const double *state);

    /* Of the entries marked `gone`, leaves the mark on those that, once all zero, would stay so.
     * They are densities, and a branch ends where they reach zero. */
    void (*keep_absent)(tg_stability_problem *problem, const double *state, bool *gone);

    /* Whether it is sure that no run reaches a state with a negative entry. */
    bool (*keeps_signs)(tg_stability_problem *problem);

    /* Whether the state or the Jacobian can change with a varied parameter. */
    bool (*depends_on)(const tg_stability_problem *problem, const tg_varied *varied, int parameter);

    /* Sets `jacobian` from `state`; false if the equations have no derivatives there. */
    bool (*linearise)(tg_stability_problem *problem, tg_solution *solution);

    /* The density of each species that stands for a state in reports. */
    void (*summarise)(const tg_stability_problem *problem, const double *state, double *densities);

    /* ---- A mode's roots. Those that take no case or problem are called from many threads. ---- */

    /* A quick test that suffices for instability: some species grows whatever the others do. */
    bool (*is_invaded)(const tg_solution *solution);

    /* The size of the reactions' rates, in 1/time and above 0: the scale of tolerances on roots. */
    double (*rate_scale)(tg_solution *solution);

    /* No mode with a larger eigenvalue is unstable; infinite if that cannot be shown. */
    double (*bound_mu)(tg_solution *solution);

    /* No root of the mode has a real part above both this and 0. */
    double (*bound_growth)(tg_solution *solution, double mu);

    /* No root on the imaginary axis or to its right, in any mode, has a higher frequency. */
    double (*bound_frequency)(tg_solution *solution);

    /* The longest lag in the linear equations, which sets how fast `characteristic` oscillates
     * along the imaginary axis. */
    double (*longest_lag)(tg_solution *solution);

    /* A function whose zeros are the mode's roots. It is analytic in lambda, real where lambda is,
     * and smooth in the parameters. `scale` is a rate by which to keep its size near 1. */
    tg_wide (*characteristic)(tg_solution *solution, double mu, double complex lambda,
                              double scale);

    /* The roots whose real part exceeds sigma, conjugates included; -1 if it cannot tell. */
    int (*count_roots)(tg_solution *solution, double mu, double sigma);

    /* The multiplicity of 0 as a root. */
    int (*count_neutral)(tg_solution *solution, double mu);

    /* Finds at least `least` roots, if there are so many, and with `unstable` every unstable one.
     * False if memory runs out. */
    bool (*find_roots)(tg_solution *solution, double mu, int least, bool unstable, tg_roots *roots);

    /* Corrects a guess at a root; false if that does not converge. */
    bool (*polish_root)(tg_solution *solution, double mu, double complex *root);

    /* The normal form of a root on the imaginary axis or near it; false if memory runs out. The
     * case must stand at the solution's parameters. */
    bool (*normal_form)(tg_stability_problem *problem, tg_solution *solution,
                        const tg_grid_mode *mode, double complex root, tg_normal_form *form);

    /* The reactions' derivatives by the densities one delay ago, or with the delay -1 by the
     * present ones, in a row for each reaction. */
    void (*derivatives)(const tg_solution *solution, int delay, double *matrix);

    /* ---- Runs that start on the solution and are then disturbed ---- */

    /* Changes a copy of the case so that an undisturbed run of it stays on the solution. */
    tg_status (*prepare_run)(const tg_solution *solution, tg_case *model, tg_error *error);

    /* A species' density in each cell of that run. */
    void (*field)(const tg_solution *solution, int species, size_t cells, double *values);
};

/* Free the problem whatever the outcome. Freeing a zeroed one does nothing. */
tg_status tg_stability_problem_create(tg_stability_problem *problem, const tg_solution_kind *kind,
                                      const tg_case *model, tg_error *error);
void tg_stability_problem_free(tg_stability_problem *problem);

/* A solution whose numbers are all 0, with memory from the arena; false if that runs out. */
bool tg_solution_create(tg_solution *solution, const tg_stability_problem *problem,
                        tg_arena *arena);

/* Linearises the case as it stands about a state, which may be the solution's own. False if the
 * equations have no derivatives there. */
bool tg_solution_set(tg_solution *solution, tg_stability_problem *problem, const double *state);

/* Sets only what is the same for every state: diffusion, the domain's lengths and the delays. */
void tg_solution_set_transport(tg_solution *solution, const tg_case *model);

/* Copy all of a solution's numbers from, or to, an array of `size`. */
void tg_solution_load(tg_solution *solution, const double *numbers);
void tg_solution_store(const tg_solution *solution, double *numbers);

/* A mode's eigenvalue at the solution's lengths: exact, or on the case's grid. */
double tg_solution_mu(const tg_solution *solution, const tg_grid_mode *mode, bool on_grid);

#endif
