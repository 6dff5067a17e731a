/* The kinds of sample that a member of a sweep reports. The host and the kernels both compile this
 * file. A maximum of species s has the tag 2 s, and a minimum 2 s + 1. */
#ifndef TG_KERNELS_ENSEMBLE_TAGS_H
#define TG_KERNELS_ENSEMBLE_TAGS_H

enum {
    TG_TAG_STROBE = -1, /* the state once in each period of the impulses and seasons */
    TG_TAG_NORM = -2,   /* no state, but the log of the size of the disturbance */
    TG_TAG_MARK = -3,   /* the state at a mark */
    TG_TAG_RISE = -4,   /* TG_TAG_RISE - s: species s rises through the middle of its range */
};

/* The time that is watched is cut into so many equal parts, whose ends are called marks. */
enum { TG_MARKS = 4 };

#endif
