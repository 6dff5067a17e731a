/* Encloses every steady state that has a given pattern of signs, by interval arithmetic. */
#ifndef TG_THEORY_STEADY_BOXES_H
#define TG_THEORY_STEADY_BOXES_H

#include "expr/tape_range.h"
#include "theory/steady/newton.h"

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
    tg_balance *balance; /* its `work` counts this work too */
    int count;
    tg_equation *equations; /* the rates at rest, and then the totals */
    bool smooth;            /* none has a switch */

    /* Work space. */
    tg_range *stack, *jacobian, *values, *spare;
    double *matrix, *inverse, *scores, *point;
    int *rows, *columns, *pivots;
    int row_count, column_count;
    tg_gap gap;
} tg_boxes;

/* For the case's present parameters and totals. False if memory runs out. */
bool tg_boxes_create(tg_boxes *boxes, tg_balance *balance, tg_arena *arena);

/* False if it is clear at once that no state fits a pattern. */
bool tg_boxes_may_hold(tg_boxes *boxes, const tg_sign *signs);

/* For a pattern that leaves nothing open: calls `visit` for each state, perhaps more than once.
 * True if it proved that there are no others before the balance's work reached `limit`. */
typedef void (*tg_state_visit)(void *context, const double *state);
bool tg_boxes_search(tg_boxes *boxes, const tg_sign *signs, double limit, tg_state_visit visit,
                     void *context);

#endif
