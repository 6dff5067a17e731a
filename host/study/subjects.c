#include "study/subjects.h"

#include "study/periodic/subject.h"
#include "study/steady/subject.h"

const tg_subject *tg_subject_of(const tg_case *model, const tg_study_options *options) {
    return tg_case_is_forced(model, options && options->without_impulses) ? &tg_periodic_subject
                                                                          : &tg_steady_subject;
}
