/* A hash table from names to numbers. A zeroed rh_names is empty and ready. It keeps the spans, not copies of them. */
#ifndef RH_COMMON_TEXT_NAMES_H
#define RH_COMMON_TEXT_NAMES_H

#include "common/text/span.h"

typedef struct {
    struct rh_name_slot *slots;
    size_t count, size;
} rh_names;

bool rh_names_find(const rh_names *names, rh_span name, size_t *number);
/* `name` must be new. False if memory runs out. */
bool rh_names_add(rh_names *names, rh_span name, size_t number, rh_pool *pool);

#endif
