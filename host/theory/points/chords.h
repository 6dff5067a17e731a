/* The chords of a chart's curves that may lie on the boundary of the stable region, arranged so
 * that each one's neighbours are quickly found. */
#ifndef TG_THEORY_POINTS_CHORDS_H
#define TG_THEORY_POINTS_CHORDS_H

#include "theory/trace.h"

/* Where two curves meet, their chords come within this share of the ranges of each other. */
#define TG_CHORD_MARGIN 2e-4

typedef struct {
    tg_traces *traces; /* of its mode */
    const tg_trace *trace;
    tg_trace_point ends[2]; /* which lie on the curve itself */
    double arc[2];          /* how far along the trace they are */
    bool hidden; /* another mode's root is unstable all along it, or the same as its own */
} tg_chord;

/* A bin is wider than any chord. */
enum { TG_CHORD_SIDE = 32, TG_CHORD_BINS = TG_CHORD_SIDE * TG_CHORD_SIDE };

typedef struct {
    TG_LIST(tg_chord) list;           /* by the bin of their middles; the caller frees the items */
    size_t starts[TG_CHORD_BINS + 1]; /* of each bin in the list */
} tg_chords;

/* `curves` is by mode, and zeroed for one that repeats. `fastest` is by node of the plane: the
 * place of the mode that grows fastest there, or NaN. False if memory runs out. */
bool tg_chords_gather(tg_chords *chords, tg_traces *curves, int mode_count, const double *fastest);

/* The next chord that may come within the margin of this one, itself included; NULL after the last.
 * `last` is NULL at first, and then the previous result. */
const tg_chord *tg_chords_next_near(const tg_chords *chords, const tg_chord *chord,
                                    const tg_chord *last);

/* The point at a share of the way along a chord. */
tg_trace_point tg_chord_at(const tg_chord *chord, double share);

/* Narrows an interval of shares to the part that is within the margin of another chord, in the
 * plane. False if nothing is left. */
bool tg_chord_clip(const tg_chord *chord, const tg_chord *other, double shares[2]);

/* Whether a chord's ends lie on opposite sides of another's line, in the plane. */
bool tg_chord_straddles(const tg_chord *chord, const tg_chord *other);

/* The root that is on the imaginary axis along a chord, at a place near the chord; NaN if it is
 * lost. A real one is right only to the first order in its size. */
double complex tg_chord_root(const tg_chord *chord, const double place[2]);

#endif
