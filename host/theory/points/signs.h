/* Where a function changes sign along the piece of a curve that one chord spans. */
#ifndef TG_THEORY_POINTS_SIGNS_H
#define TG_THEORY_POINTS_SIGNS_H

#include "theory/points/chords.h"

/* How far beyond a chord's ends, as a share of it, the curve may be visited. */
#define TG_CHORD_OVERLAP 0.01

typedef struct {
    double share;      /* of the way along the chord */
    tg_trace_point at; /* on the curve */
    double value;      /* NaN where there is none */
    bool negligible;   /* the value may be rounding alone */
} tg_curve_sample;

typedef struct {
    const tg_chord *chord;
    void *context;
    /* Sets `value` and `negligible` from `at`. */
    void (*measure)(void *context, tg_curve_sample *sample);
    /* Told of each zero. A pole or a jump is none. */
    void (*found)(void *context, tg_trace_point at);
    /* Told of a place where the search lost the curve, or a value that it needed. */
    void (*lost)(void *context, tg_trace_point at);
    bool partial; /* the function may rightly have no value in places */
} tg_sign_search;

/* Searches between two shares of the chord. */
void tg_signs_search(const tg_sign_search *search, double from, double to);

#endif
