/* Old coordinates as linear forms of new ones, block by block. If there are fewer new ones, the rest are set to 0. */
#ifndef RH_PIMD_REDUCTION_AXES_MAP_H
#define RH_PIMD_REDUCTION_AXES_MAP_H

#include "common/case/case.h"
#include "pimd/reduction/sparse.h"

/* sqrt(m_i) x_i = sum_k vectors[k][i] z_k, for the block's old coordinates x and new ones z, which have unit mass. */
typedef struct {
    const size_t *old_indices, *new_indices;
    size_t old_count, new_count;
    const double *vectors; /* NULL for one coordinate that stays as it is, with its mass */
} rh_map_block;

/* Each old coordinate is in at most one block, and is 0 if it is in none. */
typedef struct {
    const rh_coordinate *old_coordinates;
    size_t old_dimension, new_dimension;
    RH_LIST(rh_map_block) blocks;
    size_t *block_of, *place_of; /* of each old coordinate; the first counts from 1, and is 0 for none */
    rh_adder adder;
    double *block_sizes;
} rh_axes_map;

/* It lives in the scratch, and has no block yet. */
rh_axes_map rh_axes_map_new(rh_effort *effort, const rh_case *c);

/* The map keeps the block's arrays. */
void rh_map_add(rh_axes_map *map, rh_map_block block);
void rh_map_keep(rh_axes_map *map, size_t old_index, size_t new_index);

/* NULL if it is in none. */
const rh_map_block *rh_map_block_of(const rh_axes_map *map, size_t old_index);

/* A linear form of the old coordinates as one of the new. */
rh_sparse rh_map_form(rh_axes_map *map, rh_sparse form);

#endif
