/* The release. The Makefile reads it from here. */
#ifndef RH_COMMON_BASE_VERSION_H
#define RH_COMMON_BASE_VERSION_H

#define RH_VERSION "0.1.0"

/* The commit that this build came from, such as "1a2b3c4d5e6f" or "1a2b3c4d5e6f-modified"; else "unknown". */
const char *rh_commit(void);

#endif
