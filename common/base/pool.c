#include "common/base/pool.h"

#include "common/base/cgroup.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ALIGNMENT = 64 /* the bytes of the widest vector, and of a cache line */ };

struct rh_pool_block {
    struct rh_pool_block *next;
};

void *rh_pool_alloc(rh_pool *pool, size_t count, size_t size)
{
    const size_t overhead = sizeof(struct rh_pool_block) + ALIGNMENT;
    const bool fits = size == 0 || count <= (SIZE_MAX / 2 - overhead) / size;
    struct rh_pool_block *block = fits ? calloc(1, count * size + overhead) : NULL;
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->next = pool->blocks;
    pool->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

char *rh_pool_printf(rh_pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = RH_NEW(pool, char, length < 0 ? SIZE_MAX : (size_t)length + 1);
    if (!text) return NULL;
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

void rh_pool_free(rh_pool *pool)
{
    while (pool->blocks) {
        struct rh_pool_block *next = pool->blocks->next;
        free(pool->blocks);
        pool->blocks = next;
    }
    pool->failed = false;
}

static size_t within_rlimit(size_t bytes, int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur < bytes ? (size_t)limit.rlim_cur : bytes;
}

static size_t within_control_group(size_t bytes)
{
    const double limit = rh_cgroup_read("").bytes;
    return limit < (double)bytes ? (size_t)limit : bytes;
}

size_t rh_memory_limit(void)
{
    const size_t physical = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    return within_control_group(within_rlimit(within_rlimit(physical, RLIMIT_AS), RLIMIT_DATA));
}
