/* The mass-weighted Hessian of a mean surface: exact and sparse for formulas, and by differences for a source. */
#ifndef RH_PIMD_REDUCTION_CURVATURE_H
#define RH_PIMD_REDUCTION_CURVATURE_H

#include "pimd/reduction/mean_surface.h"

/* The effort is given up at a term in more coordinates. Their formulas would take many seconds to turn. */
enum { RH_LARGEST_TURN = 400 };

/* A row for each coordinate, in the scratch, with entries only among those whose flag is set. NULL if the surface has
 * no value at the point. */
const rh_sparse *rh_curvature_at(rh_effort *effort, rh_mean_surface *surface, const bool *is_free, const double *point);

#endif
