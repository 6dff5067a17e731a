/* The part of a GPU back end that is the same for every vendor: how buffers are laid out, and how
 * a pass becomes launches and reductions. A vendor supplies a driver. */
#ifndef TG_GPU_H
#define TG_GPU_H

#include "device/backend.h"

/* The reduction's place after the kernels of TG_KERNELS. */
#define TG_REDUCE TG_KERNEL_COUNT

typedef struct {
    const void *value;
    size_t size;
} tg_argument;

/* Memory is a handle of a pointer's size, which kernels take by value. Offsets are in bytes.
 * Operations run in order; `read` and `write` are over when they return. */
typedef struct {
    void *(*allocate)(tg_device *device, size_t size);
    void (*release)(tg_device *device, void *memory);
    void (*read)(tg_device *device, void *from, size_t offset, size_t size, void *values);
    void (*write)(tg_device *device, void *to, size_t offset, size_t size, const void *values);
    void (*copy)(tg_device *device, void *to, size_t to_offset, void *from, size_t from_offset,
                 size_t size);
    void (*launch)(tg_device *device, int kernel, const size_t groups[3], const size_t items[3],
                   const tg_argument *arguments, int count);
} tg_gpu_driver;

/* A vendor's state starts with this. */
typedef struct {
    const tg_gpu_driver *driver;
    size_t group_limit[TG_REDUCE + 1]; /* work items in a group, by kernel */
    size_t stride;                     /* cells from one field to the next */
    void *constants, *marks, *partial, *largest;
} tg_gpu;

/* The symbol of a kernel or of the reduction. */
const char *tg_gpu_kernel_name(int kernel);

/* Allocate and release what every pass needs. */
void tg_gpu_start(tg_device *device);
void tg_gpu_stop(tg_device *device);

void tg_gpu_allocate(tg_device *device, tg_buffer *buffer);
void tg_gpu_release(tg_device *device, tg_buffer *buffer);
void tg_gpu_constants(tg_device *device, const void *values);
void tg_gpu_run(tg_device *device, const tg_launch *launches, int count);
void tg_gpu_copy(tg_device *device, tg_view to, tg_view from, bool move);
void tg_gpu_read(tg_device *device, tg_view from, size_t first, size_t count, void *values);
void tg_gpu_write(tg_device *device, tg_view to, size_t first, size_t count, const void *values);

#define TG_GPU_OPERATIONS                                                                          \
    .allocate = tg_gpu_allocate, .release = tg_gpu_release, .constants = tg_gpu_constants,         \
    .run = tg_gpu_run, .copy = tg_gpu_copy, .read = tg_gpu_read, .write = tg_gpu_write

#endif
