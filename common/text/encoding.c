#include "common/text/encoding.h"

#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff, UNKNOWN_CHARACTER = 0xfffd, END_OF_DOS_FILE = 0x1a };

/* Code units that are looked at to find the encoding: some pages of text, far more than a title. */
enum { SAMPLED_UNITS = 4096 };

static uint32_t unit_at(const rh_decoder *decoder, const unsigned char *at)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < decoder->width; i++)
        unit = unit << 8 | at[decoder->big_endian ? i : decoder->width - 1 - i];
    return unit;
}

/* Our files are mostly ASCII, so without a byte-order mark the right width and order are those that make them so. */
static bool fits_encoding(const rh_decoder *decoder)
{
    size_t units = 0, ascii = 0;
    for (const unsigned char *at = decoder->at; (size_t)(decoder->end - at) >= decoder->width && units < SAMPLED_UNITS;
         at += decoder->width, units++) {
        const uint32_t unit = unit_at(decoder, at);
        if (unit == BYTE_ORDER_MARK && units == 0) return true;
        ascii += unit >= '\t' && unit < 0x7f;
    }
    return 2 * ascii > units;
}

static rh_decoder decoder_for(const unsigned char *bytes, size_t size)
{
    for (size_t i = 0; i < 4; i++) {
        const rh_decoder decoder = {.at = bytes, .end = bytes + size, .width = i < 2 ? 4 : 2, .big_endian = i % 2};
        if (fits_encoding(&decoder)) return decoder;
    }
    return (rh_decoder){.at = bytes, .end = bytes + size, .width = 1, .line_end = bytes};
}

bool rh_decoder_start(rh_decoder *decoder, const void *bytes, size_t size)
{
    *decoder = decoder_for(bytes, size);
    const size_t width = decoder->width;
    if (width == 1 && size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0) {
        decoder->at += 3; /* UTF-8's byte-order mark, which Latin-1 may yet follow */
        decoder->line_end = decoder->at;
    }
    /* A shell that appends a newline to UTF-16 leaves half a character. Any other half is a file cut short. */
    if (size % width == 1 && decoder->end[-1] == '\n') decoder->end--;
    if ((size_t)(decoder->end - decoder->at) % width) return false;
    if (decoder->end > decoder->at && unit_at(decoder, decoder->end - width) == END_OF_DOS_FILE) decoder->end -= width;
    return true;
}

static bool is_high_surrogate(uint32_t unit)
{
    return unit >= 0xd800 && unit <= 0xdbff;
}

static bool is_low_surrogate(uint32_t unit)
{
    return unit >= 0xdc00 && unit <= 0xdfff;
}

static bool is_character(uint32_t c)
{
    return c <= 0x10ffff && !is_high_surrogate(c) && !is_low_surrogate(c);
}

/* The length of the UTF-8 sequence at `at`, or 0 if there is none. */
static size_t read_utf8(const unsigned char *at, const unsigned char *end, uint32_t *c)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    *c = *at;
    if (*c < 0x80) return 1;
    const size_t length = 2U + (*c >= 0xe0) + (*c >= 0xf0);
    if (*c < 0xc0 || *c >= 0xf8 || (size_t)(end - at) < length) return 0;
    *c &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80) return 0;
        *c = *c << 6 | (at[i] & 0x3fU);
    }
    return *c >= smallest[length] && is_character(*c) ? length : 0;
}

/* Lines are judged one by one, as a file that two editors have touched can hold both encodings. */
static void start_line(rh_decoder *decoder)
{
    decoder->line_is_utf8 = true;
    uint32_t c = 0;
    for (decoder->line_end = decoder->at; decoder->line_end < decoder->end && c != '\n' && c != '\r';) {
        const bool starts_word = c < 'A';
        const size_t length = read_utf8(decoder->line_end, decoder->end, &c);
        /* Latin-1's Å² and Å³ happen to be UTF-8 too, for a letter that starts no word. */
        if (length == 0 || (starts_word && (c == U'Ų' || c == U'ų'))) decoder->line_is_utf8 = false;
        decoder->line_end += length ? length : 1;
    }
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t high[32] = {0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021,
                                      0x02c6, 0x2030, 0x0160, 0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd,
                                      0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
                                      0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? high[byte - 0x80] : byte;
}

uint32_t rh_decoder_next(rh_decoder *decoder)
{
    uint32_t c;
    if (decoder->width == 1) {
        if (decoder->at == decoder->line_end) start_line(decoder);
        if (!decoder->line_is_utf8) return from_windows_1252(*decoder->at++);
        decoder->at += read_utf8(decoder->at, decoder->end, &c);
        return c;
    }
    c = unit_at(decoder, decoder->at);
    decoder->at += decoder->width;
    const bool may_start_pair = decoder->width == 2 && is_high_surrogate(c) && decoder->at < decoder->end;
    if (may_start_pair && is_low_surrogate(unit_at(decoder, decoder->at))) {
        c = 0x10000 + ((c & 0x3ff) << 10 | (unit_at(decoder, decoder->at) & 0x3ff));
        decoder->at += 2;
    }
    return is_character(c) ? c : UNKNOWN_CHARACTER;
}

char *rh_utf8_put(char *out, uint32_t c)
{
    if (c < 0x80) {
        *out++ = (char)c;
        return out;
    }
    unsigned more = 1U + (c >= 0x800) + (c >= 0x10000);
    *out++ = (char)((0xff80U >> more | c >> 6 * more) & 0xff);
    while (more-- > 0)
        *out++ = (char)(0x80 | (c >> 6 * more & 0x3f));
    return out;
}
