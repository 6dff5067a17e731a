#include "theory/memory.h"

#include <math.h>

int tg_memory_offset(const tg_case *model, int delay) {
    (void)model;
    return delay;
}

void tg_memory_set(const tg_delay *delay, double *numbers) {
    numbers[0] = delay->length.value;
}

double complex tg_memory_transform(const tg_delay *delay, const double *numbers,
                                   double complex lambda, double complex *slope) {
    (void)delay;
    const double complex transform = cexp(-lambda * numbers[0]);
    if (slope)
        *slope = -numbers[0] * transform;
    return transform;
}

double tg_memory_bound(const tg_delay *delay, const double *numbers, double sigma) {
    (void)delay;
    return exp(-fmin(sigma, 0) * numbers[0]);
}

double tg_memory_reach(const tg_delay *delay, const double *numbers) {
    (void)delay;
    return numbers[0];
}
