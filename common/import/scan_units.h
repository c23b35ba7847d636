/* The units of a scan's two columns. */
#ifndef RH_COMMON_IMPORT_SCAN_UNITS_H
#define RH_COMMON_IMPORT_SCAN_UNITS_H

#include "common/import/scan.h"

/* Sets scan->units from the key `units`, or else from the header. Refuses where the two disagree, or where the header
 * speaks of a unit in a way that is not understood. */
rh_status rh_scan_find_units(rh_scan *scan);

#endif
