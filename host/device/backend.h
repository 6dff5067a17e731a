/* What a back end provides, and the state that all of them share. */
#ifndef TG_BACKEND_H
#define TG_BACKEND_H

#include "device/device.h"

struct tg_buffer {
    int fields;
    bool scratch;
    void *memory; /* the back end's own */
    tg_buffer *next;
};

typedef struct {
    const char *const *dialect; /* its files in kernels/ */

    /* Describes device `index`, and returns false if there is none. Index 0 always gets a
     * description, which says why if the back end is unusable. */
    bool (*describe)(int index, tg_device_info *info);

    /* All but `close` and `release` report through tg_device_fail. Those two are called even after
     * a fault. Values are in the device's precision. */
    void (*open)(tg_device *device, const char *source);
    void (*close)(tg_device *device);
    void (*allocate)(tg_device *device, tg_buffer *buffer);
    void (*release)(tg_device *device, tg_buffer *buffer);
    void (*constants)(tg_device *device, const void *values);
    void (*run)(tg_device *device, const tg_launch *launches, int count);
    void (*plan_modes)(tg_device *device, const double *const values[3], tg_view sums);
    void (*filter)(tg_device *device, const tg_launch *launch, int ways);
    void (*copy)(tg_device *device, tg_view to, tg_view from, bool move);
    void (*read)(tg_device *device, tg_view from, size_t first, size_t count, void *values);
    void (*write)(tg_device *device, tg_view to, size_t first, size_t count, const void *values);
} tg_backend_operations;

extern const tg_backend_operations tg_cpu_backend, tg_opencl_backend, tg_cuda_backend;

const tg_backend_operations *tg_backend_operations_of(tg_backend backend);

struct tg_device {
    const tg_backend_operations *operations;
    tg_device_info info;
    void *state; /* the back end's own */
    tg_error fault;
    const tg_team *team; /* NULL unless the device holds a slab */
    double *halo;        /* room to swap one */
    size_t halo_size;
    tg_shape shape;
    int dimensions, threads, constant_count, widest;
    size_t cells, real_size;
    double allocated; /* bytes */
    tg_buffer *buffers, *terrain;
    tg_launch *pass;
    int pass_size, pass_capacity;
};

#define tg_device_fail(device, ...)                                                                \
    ((device)->fault.status ? (void)0 : tg_error_set(&(device)->fault, TG_FAILED, __VA_ARGS__))

/* The cells from[axis] <= i < to[axis]. */
typedef struct {
    int from[3], to[3];
} tg_box;

/* The cells that the device owns, and as many of its halo as `reach` asks for. */
tg_box tg_device_box(const tg_device *device, int reach);

#endif
