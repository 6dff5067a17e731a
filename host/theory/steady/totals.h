/* The value of each invariant, which picks one state from a line of them.
 *
 * An invariant's *total* is its weighted sum together with what is in transit through the delays.
 * In space it is the mean over the habitat, which diffusion keeps too. */
#ifndef TG_THEORY_STEADY_TOTALS_H
#define TG_THEORY_STEADY_TOTALS_H

#include "theory/steady/invariants.h"

typedef struct {
    const tg_expr *formula; /* of a steady state's densities */
    tg_tape tape;           /* of that */
    double value, gross;    /* that it must have, and the size of the terms in that */
    bool in_transit;        /* some of it is */
    bool logarithmic;
    bool uneven; /* it starts unequal from cell to cell */
} tg_total;

typedef struct {
    tg_invariants invariants;
    bool from_guess; /* the section `steady` stands for the history */
    int count;       /* that are in force */
    tg_total *each;

    bool valid;         /* at the parameters for which they were last computed */
    uint64_t key;       /* a digest of those */
    double *means;      /* by species: of the initial state, and then of the history */
    uint64_t means_key; /* a digest of the parameters in those */
    tg_arena formulas;
} tg_totals;

/* It starts with none in force. False if memory runs out. Free it whatever the outcome. */
bool tg_totals_create(tg_totals *totals, tg_uniform *uniform);
void tg_totals_free(tg_totals *totals);

/* Puts in force those that hold at the case's present parameters. It takes none if the history
 * leaves one undefined. False if memory runs out. */
bool tg_totals_find(tg_totals *totals, bool with_logarithms);

/* Follows a change of the parameters. False if they are no longer conserved, or not defined. */
bool tg_totals_update(tg_totals *totals);

#endif
