/* Puts into words what lost_units.h finds. */
#ifndef RH_COMMON_IMPORT_UNIT_WARNINGS_H
#define RH_COMMON_IMPORT_UNIT_WARNINGS_H

#include "common/import/ini.h"
#include "common/import/reader.h"

/* For a case file that has been read and whose units are surveyed, before its graph is pruned. */
rh_status rh_warn_of_lost_units(rh_reader *reader, const rh_ini *ini);

/* The same for --temperature and --beta, in any format, once the case has its temperature. */
void rh_warn_of_given_temperature(const rh_reader *reader);

#endif
