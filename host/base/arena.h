/* Many small allocations that are released together. Start from {0}. */
#ifndef TG_BASE_ARENA_H
#define TG_BASE_ARENA_H

#include <stddef.h>

typedef struct {
    struct tg_arena_block *blocks;
} tg_arena;

/* Zeroed memory for `count` items, aligned for any type; NULL only when memory runs out. */
void *tg_arena_take(tg_arena *arena, size_t count, size_t size);

/* Points `array` at `count` such items of its own type. It is NULL if memory runs out. */
#define TG_TAKE(arena, array, count)                                                               \
    ((array) = tg_arena_take(arena, (size_t)(count), sizeof *(array)))

/* A terminated copy of `size` bytes. */
char *tg_arena_string(tg_arena *arena, const char *bytes, size_t size);

void tg_arena_free(tg_arena *arena);

#endif
