/* Checkpoints: a netCDF file with a simulation's snapshot, and how far its output had come. */
#ifndef TG_CHECKPOINT_H
#define TG_CHECKPOINT_H

#include "io/frames.h"
#include "solver/blocks.h"

typedef struct {
    const char *path;
    const tg_case *model;
    int format; /* of one that is being read */
    tg_method method;
    tg_frames_mark mark;
    double *low, *high; /* the caller's, by species, over those frames */

    tg_dataset file;  /* while it is being read */
    tg_case *ordered; /* the caller frees it */
} tg_checkpoint;

/* With `durable`, it is on the disk before it replaces the last one. */
tg_status tg_checkpoint_write(const tg_checkpoint *point, tg_blocks *blocks, bool durable,
                              tg_error *error);

/* Refuses one of another model, and sets `method`. If the case has its species in another order
 * now, `model` becomes `ordered`: a copy with the checkpoint's. Finish `file` in any case. */
tg_status tg_checkpoint_open(tg_checkpoint *point, tg_error *error);

/* Gives a prepared simulation its state, and sets the rest. */
tg_status tg_checkpoint_read(tg_checkpoint *point, tg_blocks *blocks, tg_error *error);

#endif
