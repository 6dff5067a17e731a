/* The parts of `onset`: its search (onset.c) and its report (onset_report.c). */
#ifndef TG_ONSET_H
#define TG_ONSET_H

#include "study/analysis.h"

/* One run's outcome. */
typedef struct {
    int mode;
    double value, growth, omega;
} tg_measurement;

typedef struct {
    tg_analysis analysis;
    tg_onset_report *report;
    TG_LIST(tg_measurement) measurements;
    bool complete;
    int unstable_already; /* modes, at the start of the range */
} tg_onset_study;

/* Gives the report its text, and writes any file. */
tg_status tg_onset_show(tg_onset_study *study, tg_error *error);

#endif
