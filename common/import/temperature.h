/* The temperature of a case: from its [system] section, unless the command line gives one. */
#ifndef RH_COMMON_IMPORT_TEMPERATURE_H
#define RH_COMMON_IMPORT_TEMPERATURE_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* Leaves the case's beta at 0 if the section has no temperature. */
rh_status rh_read_system(rh_reader *reader, const rh_section *section);

/* Applies --beta or --temperature, and refuses a case that has neither these nor a temperature of its own. */
rh_status rh_settle_temperature(rh_reader *reader);

#endif
