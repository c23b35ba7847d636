/* A [coordinate] section. */
#ifndef RH_COMMON_IMPORT_COORDINATE_SECTION_H
#define RH_COMMON_IMPORT_COORDINATE_SECTION_H

#include "common/import/ini.h"
#include "common/import/reader.h"

rh_status rh_read_coordinate(rh_reader *reader, const rh_section *section, size_t index, rh_coordinate *coordinate);

#endif
