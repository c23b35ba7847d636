#include "common/text/text.h"

#include "common/text/encoding.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { INVISIBLE = 0 };

/* The most bytes of UTF-8 that one byte of a file becomes, as Windows-1252's curly quotes do. */
enum { MOST_GROWTH = 3 };

/* Characters that look like others. From `first` to `last` they become `plain`, and count up from it if `counts_up`. */
static const struct {
    uint32_t first, last, plain;
    bool counts_up;
} lookalikes[] = {
    {.first = '\r', .last = '\r', .plain = '\n'},
    {.first = 0x85, .last = 0x85, .plain = '\n'},     /* next line */
    {.first = 0x2028, .last = 0x2029, .plain = '\n'}, /* line and paragraph separators */
    {.first = '\v', .last = '\f', .plain = ' '},
    {.first = 0xa0, .last = 0xa0, .plain = ' '},                          /* no-break space */
    {.first = 0x2000, .last = 0x200a, .plain = ' '},                      /* the typesetter's spaces */
    {.first = 0x202f, .last = 0x202f, .plain = ' '},                      /* narrow no-break space */
    {.first = 0x205f, .last = 0x205f, .plain = ' '},                      /* mathematical space */
    {.first = 0x3000, .last = 0x3000, .plain = ' '},                      /* ideographic space */
    {.first = 0xad, .last = 0xad, .plain = INVISIBLE},                    /* soft hyphen */
    {.first = 0x200b, .last = 0x200f, .plain = INVISIBLE},                /* zero width, and marks of direction */
    {.first = 0x202a, .last = 0x202e, .plain = INVISIBLE},                /* changes of direction */
    {.first = 0x2060, .last = 0x2069, .plain = INVISIBLE},                /* word joiner, invisible operators */
    {.first = 0xfeff, .last = 0xfeff, .plain = INVISIBLE},                /* byte-order mark */
    {.first = 0xff01, .last = 0xff5e, .plain = '!', .counts_up = true},   /* full-width forms */
    {.first = 0x1d434, .last = 0x1d44d, .plain = 'A', .counts_up = true}, /* mathematical italics */
    {.first = 0x1d44e, .last = 0x1d467, .plain = 'a', .counts_up = true},
    {.first = 0x1d6fc, .last = 0x1d714, .plain = U'α', .counts_up = true},
    {.first = 0x210e, .last = 0x210e, .plain = 'h'},  /* Planck's constant */
    {.first = 0x212a, .last = 0x212a, .plain = 'K'},  /* the kelvin sign */
    {.first = 0x212b, .last = 0x212b, .plain = 0xc5}, /* the angstrom sign */
};

static uint32_t plain_form(uint32_t c)
{
    if ((c >= ' ' && c <= '~') || c == '\n' || c == '\t') return c;
    for (size_t i = 0; i < sizeof lookalikes / sizeof *lookalikes; i++)
        if (c >= lookalikes[i].first && c <= lookalikes[i].last)
            return lookalikes[i].plain + (lookalikes[i].counts_up ? c - lookalikes[i].first : 0);
    return c;
}

/* Control characters other than spaces and line ends. */
static bool is_binary(uint32_t c)
{
    return c < '\t' || (c > '\r' && c < ' ');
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
    rh_decoder decoder;
    if (!rh_decoder_start(&decoder, bytes, size))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: this UTF-%zu file ends in mid-character", path, 8 * decoder.width);
    *text = RH_NEW(pool, char, size *MOST_GROWTH + 1);
    if (!*text) return RH_OUT_OF_MEMORY(error);
    char *out = *text;
    size_t line = 1;
    for (uint32_t c, previous = 0; decoder.at < decoder.end; previous = c) {
        c = rh_decoder_next(&decoder);
        if (is_binary(c)) return refuse_binary(path, bytes, size, line, error);
        const uint32_t plain = plain_form(c);
        if (plain == INVISIBLE || (c == '\n' && previous == '\r')) continue;
        line += plain == '\n';
        out = rh_utf8_put(out, plain);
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
