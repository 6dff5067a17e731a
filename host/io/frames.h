/* The file that a run writes: each saved species at each frame's time. */
#ifndef TG_FRAMES_H
#define TG_FRAMES_H

#include "io/dataset.h"

typedef struct {
    tg_dataset file;
    const tg_case *model;
    int time;     /* the variable */
    int *species; /* the variable of each, or -1 */
    size_t count; /* of whole frames */
    double last;  /* the time of the last one */
    bool begun;   /* part of the next is written */
} tg_frames;

/* Frames stand at from + k every, and at the end. */
size_t tg_frame_count(const tg_case *model);
double tg_frame_time(const tg_case *model, size_t frame);

tg_status tg_frames_create(tg_frames *frames, const char *path, const tg_case *model,
                           const char *backend, const char *method, tg_error *error);

/* Opens a run's file to go on after its first `count` frames, of which the last is at `time`. */
tg_status tg_frames_resume(tg_frames *frames, const char *path, const tg_case *model, size_t count,
                           double time, tg_error *error);

/* Writes part of the next frame: `count` layers across the last axis, from layer `first`. */
void tg_frames_put(tg_frames *frames, int species, size_t first, size_t count,
                   const double *values);

/* Shows the next frame to readers. */
tg_status tg_frames_commit(tg_frames *frames, double time, tg_error *error);

/* As tg_dataset_finish. A frame that is not whole is left out. */
tg_status tg_frames_finish(tg_frames *frames, tg_status status, tg_error *error);

#endif
