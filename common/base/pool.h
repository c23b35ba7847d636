/* Allocations that are freed together. A zeroed rh_pool is empty and ready. Not for use by two threads at once. */
#ifndef RH_COMMON_BASE_POOL_H
#define RH_COMMON_BASE_POOL_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    struct rh_pool_block *blocks;
    bool failed; /* stays set, so one test covers a row of allocations */
} rh_pool;

/* Zeroed and aligned for any vector type. NULL, with `failed` set, if memory runs out; never NULL for a count of 0. */
void *rh_pool_alloc(rh_pool *pool, size_t count, size_t size);
char *rh_pool_printf(rh_pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));
void rh_pool_free(rh_pool *pool);

#define RH_NEW(pool, type, count) ((type *)rh_pool_alloc((pool), (count), sizeof(type)))

/* Bytes that this process may use: the least of physical memory, its resource limits and its control groups'. */
size_t rh_memory_limit(void);

#endif
