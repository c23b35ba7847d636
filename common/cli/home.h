/* The files that come with the programs, found from where the running program lies: PREFIX/bin has PREFIX/share and
 * PREFIX/lib beside it. The build folder has the same layout, and an installed tree may be moved. */
#ifndef RH_COMMON_CLI_HOME_H
#define RH_COMMON_CLI_HOME_H

#include "common/base/pool.h"
#include "common/base/status.h"

/* The full path of PREFIX/`relative`, in `pool`, or RH_FAILED if there is no such file. */
rh_status rh_home_find(const char *relative, rh_pool *pool, const char **path, rh_error *error);

/* The folder that is cases/ in the source, with all that it holds. */
rh_status rh_home_cases(rh_pool *pool, const char **folder, rh_error *error);

#endif
