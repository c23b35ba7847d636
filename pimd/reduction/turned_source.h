/* A source of potentials, seen from other axes. */
#ifndef RH_PIMD_REDUCTION_TURNED_SOURCE_H
#define RH_PIMD_REDUCTION_TURNED_SOURCE_H

#include "common/potential/source.h"
#include "pimd/reduction/axes_map.h"

/* `forms` has each of the inner source's coordinates in those of `outer`. The result lives in `pool`, and is NULL if
 * memory runs out. It keeps `inner`, the forms and the coordinates; closing it does nothing. If memory runs out in an
 * evaluation, the values are NaN. */
const rh_source *rh_source_of_forms(const rh_source *inner, const rh_case *outer, const rh_sparse *forms,
                                    rh_pool *pool);

/* The same within an effort, for a map that loses no direction. */
const rh_source *rh_turned_source(const rh_source *inner, const rh_case *outer, rh_axes_map *map, rh_pool *pool);

#endif
