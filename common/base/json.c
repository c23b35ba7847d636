#include "common/base/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *rh_json_number(double value)
{
    if (isfinite(value)) return json_real(value);
    if (isnan(value)) return json_null();
    return json_string(value > 0 ? "inf" : "-inf");
}

json_t *rh_json_numbers(const double *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        if (json_array_append_new(array, rh_json_number(values[i])) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

/* The bytes of the character that starts `text`, or 0 if Jansson takes none of its first four for one. */
static size_t character_length(const char *text)
{
    const size_t most = strnlen(text, 4);
    for (size_t length = 1; length <= most; length++) {
        json_t *valid = json_stringn(text, length);
        json_decref(valid);
        if (valid) return length;
    }
    return 0;
}

json_t *rh_json_text(const char *text)
{
    static const char replacement[] = "\xEF\xBF\xBD";
    if (!text) return json_null();
    json_t *string = json_string(text);
    if (string) return string;

    char *repaired = calloc(strlen(text) + 1, sizeof replacement);
    if (!repaired) return NULL;
    for (char *end = repaired; *text;) {
        const size_t length = character_length(text);
        end = length ? mempcpy(end, text, length) : stpcpy(end, replacement);
        text += length ? length : 1;
    }
    string = json_string(repaired);
    free(repaired);
    return string;
}
