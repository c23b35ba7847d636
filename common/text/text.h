/* The one place where a text file is read and decoded.
 *
 * UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, Latin-1 and Windows-1252 all come out as valid UTF-8,
 * with '\n' for every kind of line end, ' ' for every kind of space but the tab, and no invisible characters.
 * Full-width and mathematical italic letters become plain ones. */
#ifndef RH_COMMON_TEXT_TEXT_H
#define RH_COMMON_TEXT_TEXT_H

#include "common/base/pool.h"
#include "common/base/status.h"

enum { RH_MAX_FILE_BYTES = 16 << 20 };

/* A file or a pipe. `*text` lives in `pool`, and ends in '\0'. RH_BAD_INPUT for a file that cannot be read, a folder, a
 * binary file, and a file past the limit; RH_FAILED if memory runs out. */
rh_status rh_text_read(const char *path, rh_pool *pool, char **text, rh_error *error);

/* The same from memory; `path` only starts the messages. */
rh_status rh_text_decode(const char *path, const void *bytes, size_t size, rh_pool *pool, char **text, rh_error *error);

#endif
