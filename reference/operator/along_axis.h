/* Matrices that act along one axis of the grid, line by line. Each is symmetric, and [plane][plane]. The caller owns
 * every array, and nothing here can fail. */
#ifndef RH_REFERENCE_OPERATOR_ALONG_AXIS_H
#define RH_REFERENCE_OPERATOR_ALONG_AXIS_H

#include "reference/grid/grid.h"

/* One thread's. Each array holds `run` numbers for every plane of the longest axis. */
typedef struct {
    size_t run; /* the count of numbers at one point of a block */
    double *gathered, *product;
} rh_ref_line_scratch;

/* out += matrix in. The blocks must differ. */
void rh_ref_along_add(const rh_ref_grid_axis *axis, const rh_ref_line_scratch *scratch, const double *matrix,
                      const double *in, double *out);
/* out = matrix in. The blocks may be the same. */
void rh_ref_along_apply(const rh_ref_grid_axis *axis, const rh_ref_line_scratch *scratch, const double *matrix,
                        const double *in, double *out);
/* Adds to sum[plane][plane] the block's density matrix along the axis, with all else summed over. */
void rh_ref_along_reduce(const rh_ref_grid_axis *axis, const rh_ref_line_scratch *scratch, const double *block,
                         double *sum);

#endif
