/* Vibronic models in Pibronic's JSON format. */
#ifndef RH_COMMON_IMPORT_VIBRONIC_H
#define RH_COMMON_IMPORT_VIBRONIC_H

#include "common/import/reader.h"

/* These recognise and read as an rh_input_format does. */
bool rh_is_vibronic(const char *path, const char *text);
rh_status rh_read_vibronic(rh_reader *reader, const char *path, char *text);

#endif
