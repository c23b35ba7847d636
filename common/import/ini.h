/* The layout of a case file: [kind name] sections of `key = value` entries. It knows nothing of their meaning. */
#ifndef RH_COMMON_IMPORT_INI_H
#define RH_COMMON_IMPORT_INI_H

#include "common/base/context.h"
#include "common/base/list.h"
#include "common/text/excerpt.h"

/* A value has no comments or quotes, and may span lines. */
typedef struct {
    rh_excerpt key, value;
} rh_ini_entry;

typedef struct {
    rh_excerpt kind, name; /* the name may be empty */
    RH_LIST(rh_ini_entry) entries;
} rh_section;

typedef RH_LIST(const rh_section *) rh_section_list;

typedef struct {
    RH_LIST(rh_section) sections;
    RH_LIST(rh_ini_entry) strays; /* lines above the first section that have the form of an entry; others are titles */
} rh_ini;

typedef struct {
    const char *path;
    const char *const *kinds; /* of the sections to expect, which tells a header from a bracket; NULL ends them */
    const rh_context *context;
    rh_pool *pool;
} rh_ini_setup;

/* `text` comes from common/text/text.h. Its comments are blanked out, and the result points into it.
 * The lists live in the setup's pool. RH_BAD_INPUT for a line that is neither a header nor part of an entry. */
rh_status rh_ini_parse(rh_ini *ini, char *text, const rh_ini_setup *setup, rh_error *error);

/* Takes what has the form of a key off the front of `rest`: mass, burn-in, V[0,1]. Empty if nothing has. */
rh_span rh_ini_take_key(rh_span *rest);

#endif
