/* Functions of the coordinates on grids, as sums of products of one function along each. */
#ifndef RH_REFERENCE_MODES_SHAPES_H
#define RH_REFERENCE_MODES_SHAPES_H

#include "reference/modes/site_bases.h"

typedef struct {
    rh_node_id node;
    size_t first, count; /* of its products; each is the factor of that number on every grid */
    double greatest;     /* magnitude */
} rh_ref_shape_table;

/* The caller fills in the first three, and starts each list of factors with rh_ref_grid_site. */
typedef struct {
    const rh_ref_model *model;
    const rh_ref_axis *axes;
    rh_pool *pool;
    rh_ref_factor_list factors[RH_REF_MOST_GRIDS_IN_TREE];
    RH_LIST(rh_ref_shape_table) tables;
} rh_ref_shapes;

/* Tabulates the node, once. RH_ONE has no products. RH_BAD_INPUT if it is not finite on the grid. */
rh_status rh_ref_shape_of(rh_ref_shapes *shapes, rh_node_id node, rh_ref_shape_table *table, rh_error *error);

#endif
