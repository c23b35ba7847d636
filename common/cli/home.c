#include "common/cli/home.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

rh_status rh_home_find(const char *relative, rh_pool *pool, const char **path, rh_error *error)
{
    char program[PATH_MAX], resolved[PATH_MAX];
    if (!realpath("/proc/self/exe", program))
        return RH_FAIL(error, RH_FAILED, "cannot find this program's folder from /proc/self/exe: %s", strerror(errno));
    const char *expected = rh_pool_printf(pool, "%s/%s", dirname(dirname(program)), relative);
    if (!expected) return RH_OUT_OF_MEMORY(error);
    if (!realpath(expected, resolved))
        return RH_FAIL(error, RH_FAILED, "%s: %s; `make install` puts it in place", expected, strerror(errno));
    *path = rh_pool_printf(pool, "%s", resolved);
    return *path ? RH_OK : RH_OUT_OF_MEMORY(error);
}

rh_status rh_home_cases(rh_pool *pool, const char **folder, rh_error *error)
{
    return rh_home_find("share/ringhop/cases", pool, folder, error);
}
