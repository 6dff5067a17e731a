/* The curves on which one mode has a root on the imaginary axis, and the tracing of each from one
 * of its points. They lie in the space of both parameters and the frequency, where those that cross
 * in the plane stay apart. */
#ifndef TG_THEORY_TRACE_H
#define TG_THEORY_TRACE_H

#include "base/list.h"
#include "theory/plane.h"

/* A place in the plane, and then the frequency in units of `rate_scale`. */
typedef struct {
    double x[3];
} tg_trace_point;

typedef struct {
    bool hopf; /* else the root is real */
    TG_LIST(tg_trace_point) points;
} tg_trace;

typedef struct {
    tg_plane *plane;
    tg_solution *solution; /* work space */
    const tg_grid_mode *mode;

    int neutral;       /* roots that stay at zero all over the plane */
    double rate_scale; /* typical of the plane */
    TG_LIST(tg_trace) list;
    const char *doubt; /* why a curve may be missing or cut short, as a clause; else NULL */
    bool failed;       /* memory ran out */
} tg_traces;

/* The map whose zeros are the curves, for the solution at some place. For real roots its imaginary
 * part is the frequency itself, which holds their curves at frequency 0. */
double complex tg_traces_map(const tg_traces *traces, tg_solution *solution, bool hopf,
                             double frequency);

/* Traces the curve that passes near a guess, unless it is known. `scale` is the size of the cell in
 * which the guess was made. */
void tg_traces_add(tg_traces *traces, bool hopf, tg_trace_point guess, double scale);

/* Moves a point onto the curve that passes near it, at right angles to `normal`; false if that
 * fails. */
bool tg_traces_settle(tg_traces *traces, bool hopf, tg_trace_point *at, const double normal[3]);

void tg_traces_free(tg_traces *traces);

#endif
