/* The [curve] sections. */
#ifndef RH_COMMON_IMPORT_CURVE_SECTION_H
#define RH_COMMON_IMPORT_CURVE_SECTION_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* Gives the case a curve for each section, in their order. Call it once every formula is compiled, since a curve's
 * arguments can make it periodic. */
rh_status rh_read_curves(rh_reader *reader, const rh_section_list *sections);

#endif
