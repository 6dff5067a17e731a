/* The subject of a forced case: its uniform orbit, which stands in the analysis's `equations`,
 * `orbits`, `orbit`, `path` and `events`. */
#ifndef TG_STUDY_PERIODIC_SUBJECT_H
#define TG_STUDY_PERIODIC_SUBJECT_H

#include "study/subject.h"

extern const tg_subject tg_periodic_subject;

#endif
