/* Finds a correlation function on ever better grids, until it stops changing or the next grid would cost too much. */
#ifndef RH_REFERENCE_CORRELATION_GRID_METHOD_H
#define RH_REFERENCE_CORRELATION_GRID_METHOD_H

#include "reference/correlation/task.h"

rh_ref_curve_method rh_ref_correlate_on_grids;

#endif
