/* The names beside a result: where an older file goes when a new one takes its place, and how it
 * comes back if the new one fails. A run's checkpoint moves with its file. */
#ifndef TG_SHELF_H
#define TG_SHELF_H

#include "model/case.h"

/* What a name gains for a checkpoint, a file in the making, a backup, and a failed attempt. */
#define TG_CHECKPOINT ".checkpoint"
#define TG_PART ".part"
#define TG_BACKUP ".bak"
#define TG_FAILURE ".failed"

/* How far the work in a file came: its attribute `status`.
 * Each name takes 8 bytes of the header, so that one can replace another in place. */
typedef enum {
    TG_FILE_FINISHED,
    TG_FILE_EXTENDED, /* it was finished once, and has been taken further */
    TG_FILE_STOPPED,
    TG_FILE_RUNNING,
    TG_FILE_FAILED
} tg_file_state;

const char *tg_file_state_name(tg_file_state state);
tg_file_state tg_file_state_of(const char *path);

/* Rewrites the attribute of a file that has it and is closed, if it can. */
void tg_file_state_set(const char *path, tg_file_state state);

/* The caller frees it; NULL if memory ran out. */
char *tg_path_with(const char *path, const char *suffix);

/* Refuses if writing, moving or backing up the file at `path` could replace the case's own file or
 * one of its maps. */
tg_status tg_shelf_spare_inputs(const tg_case *model, const char *path, tg_error *error);

/* The same for one input, which the message calls `role`. */
tg_status tg_shelf_spare(const char *input, const char *role, const char *path, tg_error *error);

/* Moves the file `fresh` to `path`, and gives 0 or an errno. An older one gains the suffix `slot`,
 * which is NULL if there was none. What was in that slot waits for one of the next two calls. */
int tg_shelf_put(const char *fresh, const char *path, const char **slot);

/* Lets the new file stay. */
void tg_shelf_keep(const char *path);

/* Moves the new file to PATH.failed, and the older ones back. It does neither, and gives false,
 * unless the last of those was any better than a failure. */
bool tg_shelf_withdraw(const char *path, const char *slot);

#endif
