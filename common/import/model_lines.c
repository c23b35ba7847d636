#include "common/import/model_lines.h"

#include <math.h>
#include <string.h>

enum { HUGE_COUNT = 100000000 /* more of anything than a file can hold */ };

bool rh_take_model_line(rh_model_lines *lines, rh_excerpt *line)
{
    while (!rh_span_is_empty(lines->rest)) {
        const rh_span whole = rh_span_take_line(&lines->rest);
        const rh_span text = rh_span_trim((rh_span){whole.start, rh_span_find(whole, '#')});
        lines->line++;
        if (rh_span_is_empty(text)) continue;
        const size_t indent = (size_t)(text.start - whole.start);
        *line = (rh_excerpt){.text = text, .path = lines->path, .line = lines->line, .column = 1 + indent};
        return true;
    }
    *line = (rh_excerpt){.text = lines->rest, .path = lines->path, .line = lines->line ? lines->line : 1, .column = 1};
    return false;
}

bool rh_word_is_number(rh_span word, double *value)
{
    const bool is_negative = !rh_span_take(&word, "+") && rh_span_take_minus(&word);
    if (!rh_span_take_number(&word, '.', value) || !rh_span_is_empty(word)) return false;
    if (is_negative) *value = -*value;
    return isfinite(*value);
}

bool rh_word_is_count(rh_span word, size_t *count)
{
    *count = 0;
    for (const char *at = word.start; at < word.end; at++) {
        if (!rh_is_digit(*at)) return false;
        if (*count < HUGE_COUNT) *count = 10 * *count + (size_t)(*at - '0');
    }
    return !rh_span_is_empty(word);
}

bool rh_is_model_by_ending(const char *path, const char *ending, const char *text)
{
    const char *dot = strrchr(path, '.');
    if (!dot || !rh_span_matches(rh_span_of(dot), ending)) return false;
    rh_model_lines lines = {.rest = rh_span_of(text)};
    for (rh_excerpt line; rh_take_model_line(&lines, &line);)
        if (*line.text.start == '[' && line.text.end[-1] == ']') return false;
    return true;
}
