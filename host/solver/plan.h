/* What can be decided before a run of a lowered case: its method, its device and the memory that it
 * needs. */
#ifndef TG_PLAN_H
#define TG_PLAN_H

#include "device/device.h"
#include "model/lower.h"

typedef struct {
    tg_method method; /* never auto */
    char reason[240];
    bool transforms;       /* the exponential method may use them */
    double shortest_delay; /* that is not zero; infinite if there is none */
    double longest_delay;
    double stiffness; /* a bound on the fastest rate of diffusion */
    double memory;    /* bytes on each rank; an estimate, since the history adapts */
    tg_device_info device;
} tg_plan;

const char *tg_method_name(tg_method method);

/* The files in kernels/ that a plan needs, ending with NULL. */
const char *const *tg_plan_kernels(const tg_plan *plan);

/* method.c: sets the method and the reason, given the plan's delays and stiffness. */
tg_status tg_plan_choose(const tg_case *model, tg_plan *plan, tg_error *error);

/* Fills in all but the device and the memory. It refuses a fixed step that is unstable. */
tg_status tg_plan_method(const tg_case *model, int ranks, tg_plan *plan, tg_error *error);

/* Fills in everything. It also refuses a case that does not fit on the device. */
tg_status tg_plan_make(const tg_case *model, int ranks, const tg_device_options *options,
                       tg_plan *plan, tg_error *error);

#endif
