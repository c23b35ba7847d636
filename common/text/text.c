#include "common/text/text.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { UNKNOWN_CHARACTER = 0xfffd, END_OF_DOS_FILE = 0x1a };

typedef struct {
    const unsigned char *at, *end;
    size_t width; /* of a code unit: 1, 2 or 4 bytes */
    bool big_endian;
    const unsigned char *line_end; /* for a width of 1, each line is either UTF-8 or Windows-1252 */
    bool line_is_utf8;
} decoder;

static uint32_t unit_at(const decoder *d, const unsigned char *at)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < d->width; i++)
        unit = unit << 8 | at[d->big_endian ? i : d->width - 1 - i];
    return unit;
}

/* Our files are mostly ASCII, so without a byte-order mark the right width and order are those that make them so. */
static bool fits_encoding(const decoder *d)
{
    size_t units = 0, ascii = 0;
    for (const unsigned char *at = d->at; (size_t)(d->end - at) >= d->width && units < 4096; at += d->width, units++) {
        const uint32_t unit = unit_at(d, at);
        if (unit == 0xfeff && units == 0) return true;
        ascii += unit >= '\t' && unit < 0x7f;
    }
    return 2 * ascii > units;
}

static decoder decoder_for(const unsigned char *bytes, size_t size)
{
    for (size_t i = 0; i < 4; i++) {
        const decoder d = {.at = bytes, .end = bytes + size, .width = i < 2 ? 4 : 2, .big_endian = i % 2};
        if (fits_encoding(&d)) return d;
    }
    return (decoder){.at = bytes, .end = bytes + size, .width = 1, .line_end = bytes};
}

static bool is_character(uint32_t c)
{
    return c <= 0x10ffff && !(c >= 0xd800 && c <= 0xdfff);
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
static void start_line(decoder *d)
{
    d->line_is_utf8 = true;
    uint32_t c = 0;
    for (d->line_end = d->at; d->line_end < d->end && c != '\n' && c != '\r';) {
        const bool starts_word = c < 'A';
        const size_t length = read_utf8(d->line_end, d->end, &c);
        /* Latin-1's Å² and Å³ happen to be UTF-8 too, for a letter that starts no word. */
        if (length == 0 || (starts_word && (c == 0x172 || c == 0x173))) d->line_is_utf8 = false;
        d->line_end += length ? length : 1;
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

static uint32_t next_character(decoder *d)
{
    uint32_t c;
    if (d->width == 1) {
        if (d->at == d->line_end) start_line(d);
        if (!d->line_is_utf8) return from_windows_1252(*d->at++);
        d->at += read_utf8(d->at, d->end, &c);
        return c;
    }
    c = unit_at(d, d->at);
    d->at += d->width;
    if (d->width == 2 && c >> 10 == 0x36 && d->end - d->at >= 2 && unit_at(d, d->at) >> 10 == 0x37) {
        c = 0x10000 + ((c & 0x3ff) << 10 | (unit_at(d, d->at) & 0x3ff));
        d->at += 2;
    }
    return is_character(c) ? c : UNKNOWN_CHARACTER;
}

/* What a character looks like, or 0 if it is invisible. */
static uint32_t plain_form(uint32_t c)
{
    if (c >= ' ' && c < 0x7f) return c;
    if (c == '\r' || c == 0x85 || c == 0x2028 || c == 0x2029) return '\n';
    if (c == '\f' || c == '\v' || c == 0xa0 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f || c == 0x205f ||
        c == 0x3000)
        return ' ';
    if (c == 0xad || (c >= 0x200b && c <= 0x200f) || (c >= 0x202a && c <= 0x202e) || (c >= 0x2060 && c <= 0x2069) ||
        c == 0xfeff)
        return 0;
    /* Full-width forms, the italic letters of typeset mathematics, and signs that have a twin among the letters. */
    if (c >= 0xff01 && c <= 0xff5e) return c - 0xff01 + '!';
    if (c >= 0x1d434 && c <= 0x1d44d) return c - 0x1d434 + 'A';
    if (c >= 0x1d44e && c <= 0x1d467) return c - 0x1d44e + 'a';
    if (c >= 0x1d6fc && c <= 0x1d714) return c - 0x1d6fc + 0x3b1;
    switch (c) {
    case 0x210e: return 'h';
    case 0x212a: return 'K';
    case 0x212b: return 0xc5;
    default: return c;
    }
}

static char *put_utf8(char *out, uint32_t c)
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

/* Text pasted from a Markdown page brings along the fences of its code block. */
static void blank_fences(char *text)
{
    for (char *at = text; (at = strstr(at, "```")); at += strcspn(at, "\n"))
        if (at == text || at[-1] == '\n') memset(at, ' ', strcspn(at, "\n"));
}

static rh_status refuse_binary(const char *path, const void *bytes, size_t size, size_t line, rh_error *error)
{
    if (size >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xd0\xcf\x11\xe0", 4) == 0))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: this is a workbook, document or archive; save it as text or CSV",
                       path);
    if (size >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: this file is compressed; unpack it with gunzip", path);
    return RH_FAIL(error, RH_BAD_INPUT, "%s:%zu:1: this is not a text file: the line holds binary data", path, line);
}

static rh_status refuse_size(const char *path, const char *bound, size_t size, rh_error *error)
{
    const size_t megabyte = 1 << 20;
    return RH_FAIL(error, RH_BAD_INPUT, "%s: the file has %s%zu bytes, and the limit is %zu MB (%d bytes)", path, bound,
                   size, RH_MAX_FILE_BYTES / megabyte, RH_MAX_FILE_BYTES);
}

rh_status rh_text_decode(const char *path, const void *bytes, size_t size, rh_pool *pool, char **text, rh_error *error)
{
    if (size > RH_MAX_FILE_BYTES) return refuse_size(path, "", size, error);
    decoder d = decoder_for(bytes, size);
    if (d.width == 1 && size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0) d.line_end = d.at += 3;
    /* A shell that appends a newline to UTF-16 leaves half a character. Any other half is a file cut short. */
    if (size % d.width == 1 && d.end[-1] == '\n') d.end--;
    if ((size_t)(d.end - d.at) % d.width)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: this UTF-%zu file ends in mid-character", path, 8 * d.width);
    if (d.end > d.at && unit_at(&d, d.end - d.width) == END_OF_DOS_FILE) d.end -= d.width;
    char *out = *text = RH_NEW(pool, char, 3 * size + 1);
    if (!out) return RH_OUT_OF_MEMORY(error);
    size_t line = 1;
    for (uint32_t c, previous = 0; d.at < d.end; previous = c) {
        c = next_character(&d);
        if (c < '\t' || (c > '\r' && c < ' ')) return refuse_binary(path, bytes, size, line, error);
        const uint32_t plain = plain_form(c);
        if (plain == 0 || (c == '\n' && previous == '\r')) continue;
        line += plain == '\n';
        out = put_utf8(out, plain);
    }
    blank_fences(*text);
    return RH_OK;
}

static rh_status refuse_unreadable(const char *path, int cause, rh_error *error)
{
    char buffer[128];
    return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot read the file: %s", path, strerror_r(cause, buffer, sizeof buffer));
}

static rh_status read_stream(FILE *stream, const char *path, rh_pool *pool, char **text, rh_error *error)
{
    struct stat about;
    if (fstat(fileno(stream), &about) != 0) return refuse_unreadable(path, errno, error);
    if (S_ISDIR(about.st_mode)) return RH_FAIL(error, RH_BAD_INPUT, "%s: this is a folder, not a file", path);
    if (about.st_size > RH_MAX_FILE_BYTES) return refuse_size(path, "", (size_t)about.st_size, error);
    /* A pipe does not know its size. */
    const size_t room = (about.st_size > 0 && S_ISREG(about.st_mode) ? (size_t)about.st_size : RH_MAX_FILE_BYTES) + 1;
    char *bytes = malloc(room);
    if (!bytes) return RH_OUT_OF_MEMORY(error);
    const size_t size = fread(bytes, 1, room, stream);
    rh_status status;
    if (ferror(stream))
        status = refuse_unreadable(path, errno, error);
    else if (size > RH_MAX_FILE_BYTES)
        status = refuse_size(path, "at least ", size, error);
    else if (size == room)
        status = RH_FAIL(error, RH_BAD_INPUT, "%s: the file is still being written", path);
    else
        status = rh_text_decode(path, bytes, size, pool, text, error);
    free(bytes);
    return status;
}

rh_status rh_text_read(const char *path, rh_pool *pool, char **text, rh_error *error)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream) return refuse_unreadable(path, errno, error);
    const rh_status status = read_stream(stream, path, pool, text, error);
    fclose(stream);
    return status;
}
