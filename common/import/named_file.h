/* A file that another file names. */
#ifndef RH_COMMON_IMPORT_NAMED_FILE_H
#define RH_COMMON_IMPORT_NAMED_FILE_H

#include "common/text/excerpt.h"

/* `given` is a path from the folder of the file `from`, and may be written as on Windows. `*path` lives in `pool`.
 * Refuses one that is missing or no plain file, calling it `what`. */
rh_status rh_find_named_file(const rh_excerpt *given, const char *from, const char *what, rh_pool *pool,
                             const char **path, rh_error *error);

#endif
