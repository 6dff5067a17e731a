/* What the operating system provides: clocks, memory, files and other programs. */
#ifndef TG_SYSTEM_H
#define TG_SYSTEM_H

#include "text.h"

/* Seconds from an arbitrary origin. */
double tg_seconds(void);

/* Bytes that this process may still take, given the machine, its cgroup and its limits. */
double tg_memory_available(void);

enum { TG_HUGE_PAGE = 2 << 20 };

/* Asks for huge pages, wherever whole ones fit into a stretch of memory. */
void tg_memory_enlarge_pages(void *start, size_t size);

/* Appends up to `limit` bytes of a file. */
bool tg_file_read(const char *path, size_t limit, tg_text *content);

/* The path of a program, looked up in PATH unless it holds a slash; NULL if there is none. The
 * caller frees it. */
char *tg_program_find(const char *name);

/* Runs a program, with no shell, and returns its exit status; -1 if it did not start or was
 * killed. Its output goes to the file `log`, or where ours goes if that is NULL. */
int tg_program_run(const char *const *arguments, const char *log);

#endif
