/* Writing files so that a crash or a full disk never leaves half of one, nor costs the one before. */
#ifndef RH_COMMON_BASE_FILE_H
#define RH_COMMON_BASE_FILE_H

#include "common/base/status.h"

#include <stdio.h>

/* Writes the content. It need not test its writes: the stream's error state is tested afterwards. It may be called
 * twice. */
typedef void rh_file_writer(FILE *stream, const void *data);

/* Writes beside `path`, flushes to the disk and renames. A file that has other names (hard links), or that cannot be
 * replaced (a bind mount), is overwritten instead, once the room is reserved: only a crash during that one write can
 * leave half of it. RH_FAILED if any of it fails. */
rh_status rh_file_write(const char *path, rh_file_writer *writer, const void *data, rh_error *error);

/* The same for work that cannot be had again. It renames wherever it can, so hard links keep the old content. */
rh_status rh_file_save(const char *path, rh_file_writer *writer, const void *data, rh_error *error);

/* The outcome of a write to `path` that ended with the errno `cause`, or 0. A closed pipe fails with an empty message:
 * its reader, such as `head`, has all that it wants. */
rh_status rh_file_report(int cause, const char *path, rh_error *error);

/* Finds out before a long run whether rh_file_write could create `path`, and leaves it as it is. */
rh_status rh_file_probe(const char *path, rh_error *error);

/* Whether writing to `a` would replace `b`. Neither needs to exist yet. */
bool rh_file_same(const char *a, const char *b);

/* Like mkdir -p. RH_FAILED if it cannot. */
rh_status rh_file_make_folder(const char *path, rh_error *error);

/* One CSV field of user text: quoted where needed, and never a formula to a spreadsheet. */
void rh_file_csv_text(FILE *stream, const char *text);

#endif
