/* The density between the points of a grid. It has twice the wavenumbers of the states, so its values at the points do
 * not fix it: the states are interpolated, and then squared. */
#ifndef RH_REFERENCE_DISTRIBUTION_BETWEEN_POINTS_H
#define RH_REFERENCE_DISTRIBUTION_BETWEEN_POINTS_H

#include "reference/distribution/field.h"
#include "reference/eigen/spectrum.h"

/* On so many cells along each axis of the grid's mesh, which are no fewer than its own. With twice as many, the field
 * can be moved to any others. It lives in `pool`. RH_BAD_INPUT if Z is not positive; RH_FAILED for memory or a stop. */
rh_status rh_ref_density_between_points(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                                        const size_t *counts, rh_ref_field *field, rh_pool *pool, rh_error *error);

#endif
