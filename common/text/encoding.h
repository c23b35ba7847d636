/* Finds the encoding of some bytes, and reads their characters: UTF-8, UTF-16, UTF-32, Latin-1 or Windows-1252. */
#ifndef RH_COMMON_TEXT_ENCODING_H
#define RH_COMMON_TEXT_ENCODING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const unsigned char *at, *end;
    size_t width; /* of a code unit: 1, 2 or 4 bytes */
    bool big_endian;
    const unsigned char *line_end; /* for a width of 1, each line is either UTF-8 or Windows-1252 */
    bool line_is_utf8;
} rh_decoder;

/* The bytes must outlast the decoder. False if they end in the middle of a code unit; `width` holds even then. */
bool rh_decoder_start(rh_decoder *decoder, const void *bytes, size_t size);

/* Call it while `at` is before `end`. What is no character becomes U+FFFD. */
uint32_t rh_decoder_next(rh_decoder *decoder);

/* Writes up to four bytes, and gives the place after them. */
char *rh_utf8_put(char *out, uint32_t c);

#endif
