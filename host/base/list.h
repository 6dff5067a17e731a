/* An array that grows. Start from {0}, and free `items`. Running out of memory is remembered, so a
 * writer checks once, at the end. */
#ifndef TG_BASE_LIST_H
#define TG_BASE_LIST_H

#include <stdbool.h>
#include <stdlib.h>

#define TG_LIST(type)                                                                              \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
        bool failed;                                                                               \
    }

/* For TG_APPEND: returns the array with room for one more item, or as it was if memory runs out. */
static inline void *tg_list_grown(void *items, size_t count, size_t *capacity, size_t size,
                                  bool *failed) {
    if (count < *capacity || *failed)
        return items;
    void *grown = realloc(items, (2 * count + 16) * size);
    *failed = !grown;
    *capacity = grown ? 2 * count + 16 : *capacity;
    return grown ? grown : items;
}

#define TG_APPEND(list, ...)                                                                       \
    do {                                                                                           \
        (list)->items = tg_list_grown((list)->items, (list)->count, &(list)->capacity,             \
                                      sizeof *(list)->items, &(list)->failed);                     \
        if (!(list)->failed)                                                                       \
            (list)->items[(list)->count++] = (__VA_ARGS__);                                        \
    } while (0)

typedef TG_LIST(double) tg_numbers;

/* For qsort: puts numbers, or records that start with one, in rising order. */
static inline int tg_by_first_number(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

#endif
