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

/* `text` comes from common/text/text.h. Its comments are blanked out, and the result points into it. */
rh_status rh_ini_parse(rh_ini *ini, char *text, const rh_ini_setup *setup, rh_error *error);

/* Takes what has the form of a key off the front of `rest`: mass, burn-in, V[0,1]. Empty if nothing has. */
rh_span rh_ini_take_key(rh_span *rest);

/* The place of `word` in `words`, which NULL ends, ignoring case. If it is not there, the place of the NULL. */
size_t rh_ini_word(rh_span word, const char *const *words);
/* The same, but it refuses a word that is not there as an unknown `what`, and names the nearest. */
rh_status rh_ini_known_word(const rh_excerpt *word, const char *what, const char *const *words, size_t *place,
                            rh_error *error);

/* found[k] becomes the entry for keys[k], or NULL. Refuses any other key, and a key given twice. */
rh_status rh_ini_keys(const rh_section *section, const char *const *keys, const rh_ini_entry **found, rh_error *error);
/* Gives RH_BAD_INPUT and both lines. */
rh_status rh_ini_refuse_repeat(const rh_excerpt *first, const rh_excerpt *second, rh_error *error);

/* Cuts `value` at its commas outside brackets. Gives the number of parts, and stores the first two. */
size_t rh_ini_split(const rh_excerpt *value, rh_excerpt parts[2]);

#endif
