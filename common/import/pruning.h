/* Drops what a case's formulas built on the way, and the defines that nothing uses. */
#ifndef RH_COMMON_IMPORT_PRUNING_H
#define RH_COMMON_IMPORT_PRUNING_H

#include "common/import/reader.h"

/* Leaves in the graph only the coordinates and what the reader's roots use, and renumbers the roots. No other node's
 * number holds afterwards. Hides the curves from the solvers if only spectral densities use them. */
rh_status rh_prune_graph(rh_reader *reader);

#endif
