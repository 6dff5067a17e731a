/* The equations of a steady state in interval arithmetic. A *box* is a range for each species, and
 * a *pattern* says which species are absent and what signs the others have. */
#ifndef TG_THEORY_STEADY_BOXES_H
#define TG_THEORY_STEADY_BOXES_H

#include "expr/tape_range.h"
#include "theory/steady/newton.h"

enum { TG_DEEPEST_BOX = 600 };

/* What is known of a species in a pattern. The last two leave it open, with zero included. */
typedef enum { TG_ABSENT, TG_POSITIVE, TG_NEGATIVE, TG_NOT_NEGATIVE, TG_ANY_SIGN } tg_sign;

typedef struct {
    tg_tape_range formula;
    tg_range allowed;
    int per_head; /* the species by whose density the formula was divided, or -1 */
    int idle;     /* chances to slice its species since that last helped */
} tg_equation;

/* A place on a box's side where there is no state, and its width as a share of the density. */
typedef struct {
    int species;
    double at, share;
} tg_gap;

typedef struct {
    tg_balance *balance;    /* its `work` counts this work too */
    int n, count;           /* of species, and of equations */
    tg_equation *equations; /* the rates at rest, and then the totals */
    bool algebraic;         /* all of them are */

    /* Of the present pattern: the equations that apply, and the species that may be present. */
    int *rows, *columns;
    int row_count, column_count;

    tg_range *stack;    /* the boxes that wait to be searched */
    tg_range *jacobian; /* by row, by species: over the last box */
    tg_gap gap;         /* the widest in that box */

    /* Work space. */
    tg_range *values, *spare;
    double *matrix, *inverse, *scores, *point;
    int *pivots;
} tg_boxes;

/* For the case's present parameters and totals. False if memory runs out. */
bool tg_boxes_create(tg_boxes *boxes, tg_balance *balance, tg_arena *arena);

/* False if it is clear at once that no state fits a pattern. */
bool tg_boxes_may_hold(tg_boxes *boxes, const tg_sign *signs);

/* Sets the first box on `stack` from a pattern, and `rows` and `columns`. */
void tg_boxes_begin(tg_boxes *boxes, const tg_sign *signs);

/* The equation of a row. It counts the work of evaluating it. */
tg_equation *tg_boxes_row(tg_boxes *boxes, int row);

static inline tg_range *tg_boxes_slope(const tg_boxes *boxes, int row, int column) {
    return &boxes->jacobian[(long)row * boxes->n + boxes->columns[column]];
}

/* Narrows a box by each equation in turn; false if nothing is left. */
bool tg_boxes_narrow(tg_boxes *boxes, tg_range *box);

#endif
