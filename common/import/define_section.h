/* The [define] section, and --set. */
#ifndef RH_COMMON_IMPORT_DEFINE_SECTION_H
#define RH_COMMON_IMPORT_DEFINE_SECTION_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* Adds the defines to the reader's scope, still to be compiled. */
rh_status rh_read_defines(rh_reader *reader, const rh_section *section);

#endif
