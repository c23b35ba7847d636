#include "common/host/address_space.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

static const double kibibyte = 1024, megabyte = 1e6;
/* Advice is rounded up to the next such step but one, since the size of a process varies a little between runs. */
static const double advice_step = 10000 * 1024.0;

static const struct {
    int resource;
    const char *flag, *use; /* as ulimit and /proc/self/status name them */
} limits[] = {{RLIMIT_AS, "-v", "VmSize:"}, {RLIMIT_DATA, "-d", "VmData:"}};
enum { LIMITS = sizeof limits / sizeof *limits };

static double limit_of(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur : HUGE_VAL;
}

/* The number after `key` on a line of the file, or 0. */
static double number_in(const char *path, const char *key)
{
    FILE *file = fopen(path, "re");
    if (!file) return 0;
    char line[128];
    double number = 0;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0) number = (double)strtoull(line + strlen(key), NULL, 10);
    fclose(file);
    return number;
}

bool rh_address_space_is_limited(void)
{
    for (size_t i = 0; i < LIMITS; i++)
        if (isfinite(limit_of(limits[i].resource))) return true;
    const double never_overcommit = 2;
    return number_in("/proc/sys/vm/overcommit_memory", "") == never_overcommit;
}

/* Without MAP_NORESERVE, Linux would refuse one mapping larger than its memory, though it grants the same in pieces. */
bool rh_address_space_has_room(size_t bytes)
{
    if (bytes == 0) return true;
    void *trial = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (trial == MAP_FAILED) return false;
    munmap(trial, bytes);
    return true;
}

rh_status rh_address_space_refuse(size_t bytes, rh_error *error)
{
    for (size_t i = 0; i < LIMITS; i++) {
        const double limit = limit_of(limits[i].resource);
        const double needed = kibibyte * number_in("/proc/self/status", limits[i].use) + (double)bytes;
        const double advice = advice_step * (ceil(needed / advice_step) + 1);
        if (needed > limit)
            return RH_FAIL(error, RH_FAILED,
                           "out of memory: the limit (ulimit %s) is %.0f MB, and %.0f MB are needed to start, mostly "
                           "for OpenBLAS's buffers; raise it to at least `ulimit %s %.0f`",
                           limits[i].flag, limit / megabyte, needed / megabyte, limits[i].flag, advice / kibibyte);
    }
    return RH_FAIL(error, RH_FAILED,
                   "out of memory: the system refuses the %.0f MB that are needed to start, mostly for OpenBLAS's "
                   "buffers",
                   (double)bytes / megabyte);
}
