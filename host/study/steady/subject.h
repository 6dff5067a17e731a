/* The subject of a case in which nothing depends on time. Its solution is one of the kinds of
 * theory/solution.h, and stands in the analysis's `problem`, `solution`, `states`, `walk` and
 * `branch`. */
#ifndef TG_STUDY_STEADY_SUBJECT_H
#define TG_STUDY_STEADY_SUBJECT_H

#include "study/subject.h"

extern const tg_subject tg_steady_subject;

#endif
