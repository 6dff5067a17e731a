/* Which subject a case has. */
#ifndef TG_STUDY_SUBJECTS_H
#define TG_STUDY_SUBJECTS_H

#include "study/subject.h"

/* `options` may be NULL. */
const tg_subject *tg_subject_of(const tg_case *model, const tg_study_options *options);

#endif
