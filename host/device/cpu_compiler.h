/* Turns kernel source into a loaded library with the system's C compiler. */
#ifndef TG_CPU_COMPILER_H
#define TG_CPU_COMPILER_H

#include "text.h"

/* The path of $CC, or else of cc, gcc or clang; NULL if there is none. The caller frees it. */
char *tg_compiler_find(void);

/* A line of /proc/cpuinfo, less its label. */
void tg_processor_fact(const char *label, tg_text *out);

/* Gives a handle for dlsym and dlclose. */
tg_status tg_compiler_load(const char *source, void **library, tg_error *error);

#endif
