/* Limits on the memory that a process may map, whether or not it touches it: ulimit -v and -d, and a system that does
 * not overcommit. Sizes are in bytes. */
#ifndef RH_COMMON_HOST_ADDRESS_SPACE_H
#define RH_COMMON_HOST_ADDRESS_SPACE_H

#include "common/base/status.h"

#include <stddef.h>

bool rh_address_space_is_limited(void);

/* Whether so much more could be mapped now. */
bool rh_address_space_has_room(size_t bytes);

/* RH_FAILED, with the limit that is in the way of `bytes` more, and the limit that would do. */
rh_status rh_address_space_refuse(size_t bytes, rh_error *error);

#endif
