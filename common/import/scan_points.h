/* The points of a scan, in order and in atomic units. */
#ifndef RH_COMMON_IMPORT_SCAN_POINTS_H
#define RH_COMMON_IMPORT_SCAN_POINTS_H

#include "common/import/scan.h"

/* Sets scan->points from its columns and units. Refuses a cell that is no number, one argument with two values, and too
 * few points for a curve. Leaves out, with a warning, infinite values at the ends and rows that are for other columns.
 */
rh_status rh_scan_read_points(rh_scan *scan);

#endif
