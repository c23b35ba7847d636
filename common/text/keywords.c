#include "common/text/keywords.h"

#include "common/text/spelling.h"

size_t rh_keyword_place(rh_span word, const char *const *words)
{
    size_t place = 0;
    while (words[place] && !rh_span_matches(word, words[place]))
        place++;
    return place;
}

bool rh_is_keyword(rh_span word, const char *const *words)
{
    return words[rh_keyword_place(word, words)];
}

rh_status rh_keyword_require(const rh_excerpt *word, const char *what, const char *const *words, size_t *place,
                             rh_error *error)
{
    *place = rh_keyword_place(word->text, words);
    if (words[*place]) return RH_OK;
    const rh_shown_text shown = rh_span_show(word->text);
    rh_spelling spelling = {.word = rh_span_matches(word->text, "T") ? "temp" : shown.text};
    for (size_t i = 0; words[i]; i++)
        rh_spelling_offer(&spelling, words[i]);
    return RH_REFUSE(word, error, "unknown %s '%s'; the nearest is '%s'", what, shown.text, spelling.nearest);
}

rh_status rh_refuse_repeat(const rh_excerpt *first, const rh_excerpt *second, rh_error *error)
{
    return RH_REFUSE(second, error, "'%.*s' is given twice, on line %zu and line %zu", RH_SHOW(second->text),
                     first->line, second->line);
}
