/* Warns where V or a bath's S differs between the two ends of a period. */
#ifndef RH_COMMON_IMPORT_PERIOD_JUMPS_H
#define RH_COMMON_IMPORT_PERIOD_JUMPS_H

#include "common/import/reader.h"

/* The search takes a bounded number of evaluations, so it can miss a jump. It fails only if memory runs out. */
rh_status rh_warn_of_period_jumps(rh_reader *reader);

#endif
