/* What a model file leaves unsaid, because its own program gets it from elsewhere: periods, and the starting state. */
#ifndef RH_COMMON_IMPORT_MODEL_CHECKS_H
#define RH_COMMON_IMPORT_MODEL_CHECKS_H

#include "common/import/reader.h"

/* For a case that is read from a model, and has its temperature. Refuses an angle that has no period, and warns of a
 * lone ground state unless the levels were chosen. */
rh_status rh_check_model(rh_reader *reader);

#endif
