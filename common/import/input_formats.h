/* The file formats that a case may have. To add one, write its reader and give it a row in input_formats.c. */
#ifndef RH_COMMON_IMPORT_INPUT_FORMATS_H
#define RH_COMMON_IMPORT_INPUT_FORMATS_H

#include "common/import/reader.h"

typedef struct {
    const char *noun; /* what a message calls such a file */
    /* Whether the decoded `text` is of this format. The path's ending may decide where the content does not. */
    bool (*recognises)(const char *path, const char *text);
    /* Gives the reader's case its coordinates, levels and potential, from the file at `path`. It may write to `text`.
     * NULL for a case file, which holds more than a model. */
    rh_status (*read_model)(rh_reader *reader, const char *path, char *text);
} rh_input_format;

/* Never NULL: what no other format recognises is a case file. */
const rh_input_format *rh_input_format_of(const char *path, const char *text);

#endif
