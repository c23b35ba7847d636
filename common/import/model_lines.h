/* The lines and words of a model file, each with its place. */
#ifndef RH_COMMON_IMPORT_MODEL_LINES_H
#define RH_COMMON_IMPORT_MODEL_LINES_H

#include "common/text/excerpt.h"

/* Start with the text and its path. A copy keeps the place, to look ahead from. */
typedef struct {
    rh_span rest;
    const char *path;
    size_t line; /* the number of the last one taken */
} rh_model_lines;

/* Takes the next line that holds more than a # comment, and gives it trimmed and without the comment. False at the
 * end, where `line` becomes an empty one in the last line's place. */
bool rh_take_model_line(rh_model_lines *lines, rh_excerpt *line);

/* Whether all of `word` is one finite number, with or without a sign. */
bool rh_word_is_number(rh_span word, double *value);
/* Whether it is all digits. A number past any limit becomes a large one that is still safe to add to. */
bool rh_word_is_count(rh_span word, size_t *count);

/* Whether the path has this ending, in any case, and the text no line that starts like a case file's [section]. */
bool rh_is_model_by_ending(const char *path, const char *ending, const char *text);

/* As RH_REFUSE, but points at `span` within `line`. */
#define RH_REFUSE_AT(line, span, error, ...)                                                                           \
    (rh_excerpt_message((line), (span).start, (error), __VA_ARGS__), RH_BAD_INPUT)

#endif
