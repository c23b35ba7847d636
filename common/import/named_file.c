#include "common/import/named_file.h"

#include <string.h>
#include <sys/stat.h>

rh_status rh_find_named_file(const rh_excerpt *given, const char *from, const char *what, rh_pool *pool,
                             const char **path, rh_error *error)
{
    const char *slash = strrchr(from, '/');
    const int folder = slash && *given->text.start != '/' ? (int)(slash + 1 - from) : 0;
    char *joined = rh_pool_printf(pool, "%.*s%.*s", folder, from, (int)rh_span_length(given->text), given->text.start);
    if (!joined) return RH_OUT_OF_MEMORY(error);
    struct stat about;
    if (stat(joined, &about) != 0)
        for (char *at = joined + folder; (at = strchr(at, '\\'));)
            *at = '/';
    if (stat(joined, &about) != 0) return RH_REFUSE(given, error, "cannot find %s %s", what, joined);
    if (!S_ISREG(about.st_mode)) return RH_REFUSE(given, error, "%s %s is a folder, a pipe or a device", what, joined);
    *path = joined;
    return RH_OK;
}
