/* Where two curves of one mode's real roots cross, as those of two invaders do. */
#ifndef TG_THEORY_POINTS_SADDLE_H
#define TG_THEORY_POINTS_SADDLE_H

#include "theory/trace.h"

typedef enum {
    TG_SADDLE_CROSSING,
    TG_SADDLE_AVOIDED, /* the curves turn away just before they meet */
    TG_SADDLE_NOT_FOUND
} tg_saddle;

/* Moves a guess to the crossing beside it. */
tg_saddle tg_saddle_find(const tg_traces *traces, tg_trace_point *at);

#endif
