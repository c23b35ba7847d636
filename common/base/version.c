#include "common/base/version.h"

/* The Makefile defines it for this file alone, so that a new commit rebuilds nothing else. */
#ifndef RH_COMMIT
#define RH_COMMIT "unknown"
#endif

const char *rh_commit(void)
{
    return RH_COMMIT;
}
