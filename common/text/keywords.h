/* Words from a fixed list, such as the keys of a section. A list ends in NULL, and case is ignored. */
#ifndef RH_COMMON_TEXT_KEYWORDS_H
#define RH_COMMON_TEXT_KEYWORDS_H

#include "common/text/excerpt.h"

/* The place of `word` in `words`. If it is not there, the place of the NULL. */
size_t rh_keyword_place(rh_span word, const char *const *words);
bool rh_is_keyword(rh_span word, const char *const *words);

/* Refuses a word that is not there as an unknown `what`, and names the nearest. */
rh_status rh_keyword_require(const rh_excerpt *word, const char *what, const char *const *words, size_t *place,
                             rh_error *error);

/* For a word that is given twice. Gives RH_BAD_INPUT and both lines. */
rh_status rh_refuse_repeat(const rh_excerpt *first, const rh_excerpt *second, rh_error *error);

#endif
