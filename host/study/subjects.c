#include "study/subjects.h"

#include "study/steady/subject.h"

const tg_subject *tg_subject_of(const tg_case *model, const tg_study_options *options) {
    (void)model;
    (void)options;
    return &tg_steady_subject;
}
