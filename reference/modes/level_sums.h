/* Gathers the pieces that have no variables into as few terms as they allow, since each term costs a tree a channel. */
#ifndef RH_REFERENCE_MODES_LEVEL_SUMS_H
#define RH_REFERENCE_MODES_LEVEL_SUMS_H

#include "reference/modes/pieces.h"

/* One term for each shape, from merged pieces; those with variables are passed over. A multiple of the identity gets
 * that matrix. The sum lives in the model's pool. If memory runs out, that or `scratch` says so. */
rh_ref_sum rh_ref_sum_by_shape(rh_ref_model *model, const rh_ref_pieces *pieces, rh_pool *scratch);

#endif
