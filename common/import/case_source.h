/* A case whose potential comes from a source, in whole or in part. The three steps come in this order. */
#ifndef RH_COMMON_IMPORT_CASE_SOURCE_H
#define RH_COMMON_IMPORT_CASE_SOURCE_H

#include "common/import/reader.h"

/* Once the coordinates are known. */
rh_status rh_open_source(rh_reader *reader);

/* Once any formulas of the potential are read: settles the levels. */
rh_status rh_fit_source(rh_reader *reader, bool has_formulas);

/* Once the curves are read and the graph is pruned: formulas that the source does not replace become part of it. It
 * does nothing to a case that has no source, or when it is called again. */
rh_status rh_complete_source(rh_reader *reader);

#endif
