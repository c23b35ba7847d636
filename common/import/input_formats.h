/* The file formats that a case may have. To add one, write its reader and give it a row in input_formats.c. */
#ifndef RH_COMMON_IMPORT_INPUT_FORMATS_H
#define RH_COMMON_IMPORT_INPUT_FORMATS_H

#include "common/import/reader.h"

typedef struct {
    const char *noun; /* what a message calls such a file */
    /* Whether the decoded `text` is of this format. The path's ending may decide where the content does not. */
    bool (*recognises)(const char *path, const char *text);
    /* Fills in the reader's case but for its fingerprint, and leaves beta at 0 if the file has no temperature. It may
     * write to `text`. */
    rh_status (*read)(rh_reader *reader, char *text);
    bool is_self_contained; /* it has its own potential and no defines, so it takes neither a source nor --set */
} rh_input_format;

/* Never NULL: what no other format recognises is a case file. */
const rh_input_format *rh_input_format_of(const char *path, const char *text);

#endif
