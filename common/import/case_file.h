/* ringhop's own format, which docs/case-format.md describes. */
#ifndef RH_COMMON_IMPORT_CASE_FILE_H
#define RH_COMMON_IMPORT_CASE_FILE_H

#include "common/import/reader.h"

/* Reads as an rh_input_format does. */
rh_status rh_read_case_file(rh_reader *reader, char *text);

#endif
