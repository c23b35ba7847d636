/* JSON as people edit it by hand: with comments, commas before closing brackets, and numbers in quotes. */
#ifndef RH_COMMON_IMPORT_LOOSE_JSON_H
#define RH_COMMON_IMPORT_LOOSE_JSON_H

#include "common/text/excerpt.h"

#include <jansson.h>

/* `file` spans `text`, whose comments are blanked out. On success the caller releases *root. RH_BAD_INPUT with the
 * place of a syntax error or of a repeated key. `scratch` is for messages. */
rh_status rh_loose_json_parse(const rh_excerpt *file, char *text, rh_pool *scratch, json_t **root, rh_error *error);

/* Where `key` first stands in quotes at or after `from`, or else `from` itself. Jansson keeps no positions. */
rh_excerpt rh_loose_json_place(const rh_excerpt *file, const char *key, const char *from);

/* NaN if it is no finite number. */
double rh_loose_json_number(const json_t *value);

#endif
