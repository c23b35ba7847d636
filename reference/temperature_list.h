/* Reads the value of --beta or --temperature, by the rule of common/options/number_list.h. */
#ifndef RH_REFERENCE_TEMPERATURE_LIST_H
#define RH_REFERENCE_TEMPERATURE_LIST_H

#include "common/import/read.h"
#include "reference/reference.h"

/* The list lives in `pool`. Its highest temperature goes into `overrides`, for reading the case. RH_BAD_INPUT for too
 * many items, or for one that is no positive number. */
rh_status rh_ref_read_temperatures(const char *text, bool is_beta, rh_pool *pool, rh_temperatures *temperatures,
                                   rh_case_overrides *overrides, rh_error *error);

#endif
