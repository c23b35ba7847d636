/* Solves on ever better grids until the results stop changing, or the next grid would cost too much. */
#ifndef RH_REFERENCE_CONVERGENCE_REFINE_H
#define RH_REFERENCE_CONVERGENCE_REFINE_H

#include "reference/convergence/refined.h"

rh_ref_method rh_ref_refine_grids;

#endif
