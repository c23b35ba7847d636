/* Tests that a case's matrices are Hermitian, where their form alone does not show it. */
#ifndef RH_COMMON_IMPORT_HERMITIAN_H
#define RH_COMMON_IMPORT_HERMITIAN_H

#include "common/import/reader.h"

/* Compares each of the reader's pairs at a bounded number of points. The case's curves must be read by now. */
rh_status rh_check_hermitian(rh_reader *reader);

#endif
