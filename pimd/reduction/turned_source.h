/* A source of potentials, seen from other axes. */
#ifndef RH_PIMD_REDUCTION_TURNED_SOURCE_H
#define RH_PIMD_REDUCTION_TURNED_SOURCE_H

#include "common/potential/source.h"
#include "pimd/reduction/axes_map.h"

/* The map must lose no direction. The result lives in `pool` and keeps `inner` and `coordinates`; closing it does
 * nothing. If memory runs out in an evaluation, the values are NaN. */
const rh_source *rh_turned_source(const rh_source *inner, const rh_coordinate *coordinates, rh_axes_map *map,
                                  rh_pool *pool);

#endif
