/* A case as mathematics: its species and their formulas, its delays, impulses and domain, and how
 * it is to be solved. Everything that it points to lives in its arena.
 *
 * The reader fills in the formulas, and model/values.h computes the numbers from them. */
#ifndef TG_MODEL_CASE_H
#define TG_MODEL_CASE_H

#include "base/error.h"
#include "base/text.h"
#include "expr/expr.h"
#include "model/method.h"

#include <float.h>
#include <stdint.h>

#define TG_CASE_FORMAT 1

/* The most frames in a run, and the most occurrences of one periodic impulse. */
#define TG_MAX_EVENTS 1e8

/* Each species, term and impulse adds code to the kernels. These limits keep compiling within
 * minutes. */
enum { TG_MAX_SPECIES = 200, TG_MAX_TERMS = 1000, TG_MAX_IMPULSES = 1000 };

/* A note that warns of a result which may be wrong starts with this. */
#define TG_WARNING "warning: "

/* Where something was written: a line and column from 1, or else the setting that gave it. Both
 * are empty for a default. */
typedef struct {
    int line, column;
    const char *setting;
} tg_place;

/* A number of the case: a formula of the parameters, and its present value. */
typedef struct {
    const tg_expr *expr; /* NULL when the key is absent; `value` is then the default */
    double value;
    tg_place place;
} tg_quantity;

typedef struct {
    const char *name;
    tg_quantity quantity;
    /* True if nothing but the case's `conditions` section uses the parameter. The bounds in such
     * conditions are often vast, so its value need not be finite. */
    bool may_overflow;
} tg_parameter;

typedef struct {
    const char *name, *label, *units; /* label and units may be NULL */
    const tg_expr *reaction;
    const tg_expr *history; /* of parameters, time, coordinates and noise */
    const tg_expr *initial; /* the same; NULL when the history holds at t = 0 too */
    tg_quantity diffusion;  /* where it varies in space, the value is its largest */
    tg_quantity steady;     /* a guess at the steady state to analyse; no run depends on it */
    bool saved;             /* whether the output holds it */

    /* These mark the species that lowering adds: see model/lower.h. */
    bool tangent; /* it is the disturbance of another species */
    int link;     /* its place, from 1, in the chain for a gamma law; else 0 */
    int term;     /* the delayed term that its chain stands for, or by which its tally is read */
    const tg_expr *tally; /* the comparison whose tally it is; else NULL */

    tg_place place, history_place, initial_place;
} tg_species;

typedef enum { TG_GAMMA, TG_UNIFORM, TG_WINDOW, TG_DISCRETE } tg_delay_kind;

/* A discrete delay, or a distribution of delays, which is also called a law. In a case's list the
 * distributions come first, and discrete delays that are written alike are one entry. */
typedef struct {
    tg_delay_kind kind;
    const char *name;   /* of a distribution */
    tg_quantity length; /* >= 0: the delay, a gamma law's mean, or where a window ends */
    tg_quantity from;   /* where a window starts; for the others, the value of `length` */
    tg_quantity shape;  /* of a gamma law */

    /* A TG_WINDOW's density is a formula of the lag, which stands in it as the time. */
    tg_quantity density; /* its value is its integral */
    int panel_count;     /* on each of which the density is close to a polynomial */
    double *edges;       /* of those panels */
} tg_delay;

/* One species, one delay ago: what a TG_DELAYED leaf stands for. No two terms are alike. */
typedef struct {
    int species, delay;
    int stand_in; /* in a lowered case: the species whose present density it is, or -1 */
} tg_term;

typedef struct {
    /* By species; NULL leaves it as it is. Of parameters, time, coordinates, densities and
     * delayed terms. */
    const tg_expr **set;
    bool periodic;
    tg_quantity every, first, until; /* `until` is infinite when absent */
    int time_count;
    tg_quantity *times; /* the `at` list, in the file's order */
    tg_place place;
} tg_impulse;

typedef enum { TG_NEUMANN, TG_PERIODIC, TG_DIRICHLET } tg_ends;

/* A field over the grid that is read from a file. */
typedef struct {
    const char *name, *file, *variable;
    tg_place place;
    /* Once it is loaded: */
    const char *path;     /* absolute */
    const char *warnings; /* a line each */
    uint64_t checksum;    /* of its values on the grid */
    double low, high;     /* its extremes within the habitat, if a formula reads it */
} tg_map;

typedef struct {
    tg_ends ends;
    tg_quantity length;
    tg_quantity cells; /* a whole number >= 1; 1 for an absent axis */
} tg_axis;

/* What evaluating a case needs from the layers above the model. Whoever loads the case supplies
 * it. */
typedef struct {
    /* Fills in a map's path and warnings, and its value in every cell of the case's present grid.
     */
    tg_status (*load_map)(tg_case *model, tg_map *map, double *values, tg_error *error);
    /* Finds the uniform steady state for which `steady` stands in a history, by species. */
    tg_status (*choose_steady)(const tg_case *model, double *state, tg_error *error);
} tg_case_services;

struct tg_case {
    tg_arena arena;
    const tg_case_services *services;
    const char *file;                   /* as messages name it */
    const char *path;                   /* absolute; NULL unless it was read from a file */
    const char *name;                   /* the file's stem */
    const char *original;               /* the text as read, whose lines messages show */
    const char *text;                   /* with the settings applied: enough to repeat the run */
    const char *title, *source, *notes; /* "" when absent */

    int parameter_count, species_count, delay_count, term_count, impulse_count;
    tg_parameter *parameters;
    /* As tg_scope wants them: the parameters, and then each species' `steady`, which formulas read
     * as one more parameter. */
    double *values;
    bool uses_steady; /* some history or initial state does */
    int condition_count;
    tg_parameter *conditions;
    tg_species *species;
    tg_delay *delays;
    tg_term *terms;
    tg_impulse *impulses;

    int dimensions; /* 0 when well mixed; axes 0 to dimensions - 1 exist */
    tg_axis axes[3];

    int map_count;
    tg_map *maps;
    const double **map_values; /* by map, by cell; NaN in a gap */

    struct {
        /* The condition for a cell to be in the habitat. Its value is the number of such cells. */
        tg_quantity inside;
        bool *cells;  /* whether each is inside; NULL, like the formula, for the whole box */
        size_t first; /* the first cell that is inside */
        size_t inside_by_gap; /* how many are inside only because comparisons with a gap fail */
        /* Digests of the inputs for which the maps, and all the rest, were last computed. */
        uint64_t grid, key;
    } habitat;

    tg_quantity end;
    tg_quantity period;     /* with which reactions and impulses repeat; 0 when absent */
    const char *time_units; /* may be NULL */

    struct {
        tg_quantity tolerance;
        tg_quantity step;         /* 0 when it adapts */
        tg_quantity longest_step; /* infinite when absent */
        tg_quantity seed;         /* a whole number in [0, 2^32) */
        tg_method method;
        tg_place laplacian_place;
        bool spectral, single; /* the Laplacian; the precision */
        bool every_cell;       /* never step on a coarser grid */
    } solver;

    struct {
        tg_quantity every, from;
        bool single;
    } output;
};

/* The spacing of the numbers near 1, in the precision that the case is stepped in. */
static inline double tg_case_epsilon(const tg_case *model) {
    return model->solver.single ? FLT_EPSILON : DBL_EPSILON;
}

bool tg_species_diffusion_varies(const tg_case *model, int species);
bool tg_species_diffuses(const tg_case *model, int species);

/* The number of cells in the box. A double, since a case may ask for more than any integer holds.
 */
double tg_case_cell_count(const tg_case *model);

/* The species of a reaction's variable. Those are the densities, and then the delayed terms. */
static inline int tg_variable_species(const tg_case *model, int variable) {
    const int n = model->species_count;
    return variable < n ? variable : model->terms[variable - n].species;
}

/* Sets each delayed term to the present density of its species, as it is in a steady state. */
void tg_terms_at_rest(const tg_case *model, const double *densities, double *delayed);

/* Adds to a digest the present values of the parameters in a formula, which may be NULL. */
uint64_t tg_case_digest(uint64_t key, const tg_case *model, const tg_expr *expr);

/* Appends whole lines to the case's notes, and frees the text that held them. */
tg_status tg_case_add_notes(tg_case *model, tg_text *lines, tg_error *error);

#endif
