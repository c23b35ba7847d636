/* Warns where V or a bath's S jumps at a step() or sign() in its formulas. */
#ifndef RH_COMMON_IMPORT_STEP_JUMPS_H
#define RH_COMMON_IMPORT_STEP_JUMPS_H

#include "common/import/reader.h"

/* The search takes a bounded number of evaluations, and reports the first jump that it finds. It fails only if memory
 * runs out. */
rh_status rh_warn_of_step_jumps(rh_reader *reader);

#endif
