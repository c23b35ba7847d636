/* Numbers as the reports print them. NaN gives a dash. The text is owned, and fails, as in words.h. */
#ifndef RH_COMPARE_WORDS_NUMERALS_H
#define RH_COMPARE_WORDS_NUMERALS_H

#include "compare/words/words.h"

/* 5.80e-4, for three digits. */
const char *rh_words_scientific(rh_pool *pool, double value, int digits);
/* 5.8e-4: an interval, a bias or a tolerance, of which only the size matters. */
const char *rh_words_brief(rh_pool *pool, double value);
/* 0.5, 1/400, 1e7, ∞: a setting as someone would have typed it. */
const char *rh_words_setting(rh_pool *pool, double value);
/* A value down to the second digit of its uncertainty. */
const char *rh_words_measured(rh_pool *pool, double value, double uncertainty);

#endif
