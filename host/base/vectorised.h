/* Marks a function that is also compiled with wider vectors, for the processors that have them. It
 * fuses no operations, so its results are the same on all. */
#ifndef TG_BASE_VECTORISED_H
#define TG_BASE_VECTORISED_H

#include <stdlib.h> /* which names the C library */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define TG_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define TG_VECTORISED
#endif

#endif
