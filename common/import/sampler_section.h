/* The [pimd] section. */
#ifndef RH_COMMON_IMPORT_SAMPLER_SECTION_H
#define RH_COMMON_IMPORT_SAMPLER_SECTION_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* Keeps the entries as text, for the sampler to judge, with each name as its flag spells it. Refuses only a repeat. */
rh_status rh_read_sampler_settings(rh_reader *reader, const rh_section *section);

#endif
