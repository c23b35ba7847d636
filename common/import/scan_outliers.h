/* Names the points of a scan that look like failed calculations. */
#ifndef RH_COMMON_IMPORT_SCAN_OUTLIERS_H
#define RH_COMMON_IMPORT_SCAN_OUTLIERS_H

#include "common/formula/curve_points.h"
#include "common/import/scan.h"

/* `points` are the scan's. Refuses an outlier that would rule the averages, and warns of any other, unless the key
 * `outliers` says to keep them. Takes out of `points` the zeros with which the scan's format pads a wall. */
rh_status rh_scan_check_outliers(rh_scan *scan, rh_curve_points *points);

#endif
