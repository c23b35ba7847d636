/* The quantities that follow from ln Z: the free energy, and the ratio to the case that --ratio has changed. */
#ifndef RH_REFERENCE_RATIO_H
#define RH_REFERENCE_RATIO_H

#include "reference/problem/result.h"

enum { RH_REF_FROM_LOG_Z = RH_FREE_ENERGY | RH_LOG_Z_RATIO };

/* As rh_reference_scan, for all other quantities. */
typedef rh_status rh_ref_scanner(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                                 rh_temperatures temperatures, const rh_context *context, rh_reference_result *results,
                                 rh_error *error);

/* As rh_reference_scan. If any of the quantities follows from ln Z, there are no interim results. */
rh_status rh_ref_scan_with_ratio(rh_ref_scanner *scan, const rh_case *c, const rh_reference_settings *settings,
                                 rh_quantity_list quantities, rh_temperatures temperatures, const rh_context *context,
                                 rh_reference_result *results, rh_error *error);

#endif
