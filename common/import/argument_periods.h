/* The periods that curves inherit from their arguments. */
#ifndef RH_COMMON_IMPORT_ARGUMENT_PERIODS_H
#define RH_COMMON_IMPORT_ARGUMENT_PERIODS_H

#include "common/import/reader.h"

/* For each of `count` curves, the period that all its arguments in the reader's roots share: 0 if none of them varies,
 * and NaN if they share none. The array lives in the reader's scratch pool. NULL if memory runs out. */
const double *rh_argument_periods(rh_reader *reader, size_t count);

#endif
