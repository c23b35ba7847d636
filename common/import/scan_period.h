/* Whether a scan is periodic: it is if its section says so, or if its argument is and the table covers the period. */
#ifndef RH_COMMON_IMPORT_SCAN_PERIOD_H
#define RH_COMMON_IMPORT_SCAN_PERIOD_H

#include "common/import/scan.h"

/* `argument_period` is from rh_argument_periods. If the scan is periodic, its last point becomes the first one a period
 * on. Refuses a key `period` that the table does not fit. */
rh_status rh_scan_settle_period(rh_scan *scan, double argument_period, bool *is_periodic);

#endif
