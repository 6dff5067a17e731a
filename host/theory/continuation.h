/* Carries a state along a straight line in the space of the varied parameters, for as far as it
 * exists, and says why it ends. */
#ifndef TG_THEORY_CONTINUATION_H
#define TG_THEORY_CONTINUATION_H

#include "base/list.h"
#include "model/vary.h"
#include "theory/solution.h"

typedef struct {
    tg_varied *varied;
    tg_stability_problem *problem; /* of the varied case */
    bool on_line; /* the equations do not fix the state, so where it goes depends on the way */

    /* Of the last walk. A node is the share of the way that was done, and then the state. */
    double from[2], to[2], range;
    double scale; /* the span at its last node, or more if that is narrow beside the parameters */
    tg_numbers nodes;
    bool undercut; /* its last attempt took an absent species below zero */

    int orientations[2]; /* of the last node, and of the step that is being tried */
    double hop;          /* the longest step that may pass a meeting with another state */
    double *work;
    bool *gone;
} tg_continuation;

/* `state` is one at the case's present parameters. False if memory runs out. Free the walk whatever
 * the outcome. */
bool tg_continuation_create(tg_continuation *walk, tg_varied *varied, tg_stability_problem *problem,
                            const double *state);
void tg_continuation_free(tg_continuation *walk);

/* The part of a range against which precision is judged at a value: all of it, unless it is vast
 * beside both that value and the start. */
double tg_continuation_span(double range, double start, double value);

/* Walks from a state at the values `from` toward the values `to`. `range` is the length of the
 * whole range that is being studied, in lengths of this walk. An end is located to `precision`
 * times the span. */
tg_status tg_continuation_walk(tg_continuation *walk, const double *from, const double *to,
                               const double *state, double range, double precision,
                               tg_error *error);

/* The last walk's nodes; the last of them has the share 1 unless the state ended. */
size_t tg_continuation_node_count(const tg_continuation *walk);
double *tg_continuation_node(const tg_continuation *walk, size_t node);
double *tg_continuation_last(const tg_continuation *walk);

/* Raises each of `peaks` to the most that its entry is in size, in a list of such nodes. */
void tg_nodes_raise_peaks(const tg_numbers *nodes, size_t state_size, double *peaks);

/* The parameters' values at a share of the last walk's way. */
void tg_continuation_values(const tg_continuation *walk, double share, double *values);

/* Moves the varied case there, and corrects a state. False if either fails. */
bool tg_continuation_correct(tg_continuation *walk, double share, double *state);

#endif
