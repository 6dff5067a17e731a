/* The monodromy of one block of variables in one mode: what a period does to a disturbance. It acts
 * on the disturbance's past, as far back as the delays read it. */
#ifndef TG_THEORY_ORBITS_FLOQUET_MONODROMY_H
#define TG_THEORY_ORBITS_FLOQUET_MONODROMY_H

#include "theory/orbits/core/collocation.h"

typedef struct {
    const tg_linearised *linear;
    tg_members members;
    int size;               /* of a past */
    int depth;              /* the pieces that it reaches back */
    int *reaches;           /* by member: how many it is read for; 0 if only its last value is */
    size_t *slots;          /* by entry of a past: its place in `course` */
    tg_chunked_lu *factors; /* by piece */
    double *course;         /* a disturbance: by piece from -depth, by member, by node */
    double *shift;          /* laid out alike: the orbit's slope; NULL if it is ignored */
    double *defect; /* if that is corrected: what each piece makes it miss without diffusion */
    double *right;
    bool singular; /* a piece's equations are */
    tg_arena arena;
} tg_monodromy;

/* What is done about a shift along a cycle. */
typedef enum {
    TG_IGNORE_SHIFT,
    /* It acts on disturbances less their part along the orbit, so the multiplier 1 becomes 0. */
    TG_REMOVE_SHIFT,
    /* The mesh's error in that multiplier is taken out. A long wave's differs from 1 by less. */
    TG_CORRECT_SHIFT
} tg_shift_rule;

/* False if memory runs out. Free it whatever the outcome. */
bool tg_monodromy_create(tg_monodromy *monodromy, const tg_linearised *linear, int block, double mu,
                         tg_shift_rule rule);
void tg_monodromy_free(tg_monodromy *monodromy);

/* `context` is the monodromy. */
void tg_monodromy_apply(void *context, const double *past, double *later);

#endif
