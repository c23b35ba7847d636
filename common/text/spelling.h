/* Finds the known word that a misspelt one was most likely meant to be. */
#ifndef RH_COMMON_TEXT_SPELLING_H
#define RH_COMMON_TEXT_SPELLING_H

#include <stddef.h>

/* Start with {.word = ...}, offer each candidate, and read `nearest`, which is NULL only if none was offered. */
typedef struct {
    const char *word, *nearest;
    size_t distance;
} rh_spelling;

void rh_spelling_offer(rh_spelling *spelling, const char *candidate);

#endif
