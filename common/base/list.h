/* Arrays in a pool that grow at their end. */
#ifndef RH_COMMON_BASE_LIST_H
#define RH_COMMON_BASE_LIST_H

#include "common/base/pool.h"

#include <string.h>

/* A zeroed list is empty and ready. */
#define RH_LIST(type)                                                                                                  \
    struct {                                                                                                           \
        type *items;                                                                                                   \
        size_t count, capacity;                                                                                        \
    }

/* Appends the item in the last arguments. False if memory runs out. Pointers to earlier items may go stale. */
#define RH_APPEND(pool, list, ...)                                                                                     \
    ((list)->items = rh_list_with_room((pool), (list)->items, (list)->count, &(list)->capacity,                        \
                                       sizeof(__typeof__(*(list)->items))),                                            \
     (list)->count < (list)->capacity && ((list)->items[(list)->count++] = (__VA_ARGS__), true))

static inline void *rh_list_with_room(rh_pool *pool, void *items, size_t count, size_t *capacity, size_t size)
{
    if (count < *capacity) return items;
    const size_t room = 2 * count + 4; /* doubling keeps the abandoned copies to as much again */
    void *larger = rh_pool_alloc(pool, room, size);
    if (!larger) return items;
    if (items) memcpy(larger, items, count * size);
    *capacity = room;
    return larger;
}

#endif
