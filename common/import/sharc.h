/* The vibronic coupling models of SHARC: an LVC.template, with the V0 file that it names. */
#ifndef RH_COMMON_IMPORT_SHARC_H
#define RH_COMMON_IMPORT_SHARC_H

#include "common/import/reader.h"

/* These recognise and read as an rh_input_format does. */
bool rh_is_sharc(const char *path, const char *text);
rh_status rh_read_sharc(rh_reader *reader, const char *path, char *text);

#endif
