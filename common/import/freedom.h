/* Whether a case's atoms are free to move and to turn. */
#ifndef RH_COMMON_IMPORT_FREEDOM_H
#define RH_COMMON_IMPORT_FREEDOM_H

#include "common/import/reader.h"

/* For a whole case with atoms, after pruning. It asks a source for at most five points. Refuses an observable that
 * depends on a free centre of mass. */
rh_status rh_settle_freedom(rh_reader *reader);

#endif
