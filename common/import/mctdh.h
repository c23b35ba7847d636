/* Operator files (.op) of the Heidelberg MCTDH package and of Quantics. */
#ifndef RH_COMMON_IMPORT_MCTDH_H
#define RH_COMMON_IMPORT_MCTDH_H

#include "common/import/reader.h"

/* These recognise and read as an rh_input_format does. */
bool rh_is_mctdh(const char *path, const char *text);
rh_status rh_read_mctdh(rh_reader *reader, const char *path, char *text);

#endif
