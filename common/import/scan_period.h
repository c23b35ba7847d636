/* Whether a scan is periodic: it is if its section says so, or if its argument or its format is and the table covers
 * the period. */
#ifndef RH_COMMON_IMPORT_SCAN_PERIOD_H
#define RH_COMMON_IMPORT_SCAN_PERIOD_H

#include "common/import/scan.h"

/* For points still in the order of the file. A full turn that is written as 60, ..., 180, -165, ..., 60 ends where it
 * began, at a slightly different value. Makes the two one point, or refuses if they differ too much. */
rh_status rh_scan_join_wrapped_ends(rh_scan *scan);

/* `argument_period` is from rh_argument_periods. If the scan is periodic, its last point becomes the first one a period
 * on. Refuses a key `period` that the table does not fit. */
rh_status rh_scan_settle_period(rh_scan *scan, double argument_period, bool *is_periodic);

#endif
