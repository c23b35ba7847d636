/* A 64-bit hash for lookup tables and fingerprints. The same on every machine; no defence against forgery. */
#ifndef RH_COMMON_BASE_HASH_H
#define RH_COMMON_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The mixing step is that of SplitMix64. Checkpoints hold these hashes, so they must never change. */
static inline uint64_t rh_hash_word(uint64_t hash, uint64_t word)
{
    hash = (hash * 0x9e3779b97f4a7c15U + 1) ^ word;
    hash = (hash ^ (hash >> 30)) * 0xbf58476d1ce4e5b9U;
    hash = (hash ^ (hash >> 27)) * 0x94d049bb133111ebU;
    return hash ^ (hash >> 31);
}

static inline uint64_t rh_hash_real(uint64_t hash, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return rh_hash_word(hash, bits);
}

static inline uint64_t rh_hash_text(uint64_t hash, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        hash = rh_hash_word(hash, (unsigned char)text[i]);
    return rh_hash_word(hash, length);
}

#endif
