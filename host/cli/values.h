/* Reading the common kinds of value that an option has. */
#ifndef TG_CLI_VALUES_H
#define TG_CLI_VALUES_H

#include "base/list.h"
#include "cli/command.h"

/* For an option's `read`. Their targets are a bool, and a `const char *` into the command line. */
tg_status read_flag(const option *self, const char *text, void *target, tg_error *error);
tg_status read_text(const option *self, const char *text, void *target, tg_error *error);

/* A whole number from `least` to `most`. */
tg_status read_whole(const option *self, const char *text, long least, long most, int *value,
                     tg_error *error);

/* A finite number in the first `size` bytes of the text. It may be a formula, such as 2*pi. */
tg_status read_number(const option *self, const char *text, size_t size, double *value,
                      tg_error *error);

/* Appends such numbers, which stand between any of the `separators`. */
tg_status read_numbers(const option *self, const char *text, const char *separators,
                       tg_numbers *values, tg_error *error);

#endif
