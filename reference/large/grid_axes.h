/* The grids of a tree. They come from solving its grid coordinates alone, with every reservoir relaxed. */
#ifndef RH_REFERENCE_LARGE_GRID_AXES_H
#define RH_REFERENCE_LARGE_GRID_AXES_H

#include "reference/modes/site_bases.h"
#include "reference/problem/problem.h"
#include "reference/problem/result.h"

typedef struct {
    rh_ref_axis axes[RH_REF_MOST_GRIDS_IN_TREE];
    /* The greatest relative error of that solution. It covers what refining a grid does not show: kinks, features
     * between the points, and a box that cuts off density. */
    double error;
    /* What a rung may at least be trusted to gain, less 1. It is small if the error falls only with the spacing, as at
     * a kink or at the seam of a period, and 1 otherwise. */
    double least_gain;
    rh_reference_result alone; /* the caller frees its pool, also after a failure */
} rh_ref_tree_grids;

/* Adds to the model's graph. Fails as a solution on a grid does. */
rh_status rh_ref_find_tree_grids(const rh_ref_problem *problem, rh_ref_model *model, double beta, double tolerance,
                                 rh_ref_tree_grids *grids, rh_error *error);

/* Each rung is wider, as far as a box allows, and finer. */
rh_ref_axis rh_ref_axis_at_rung(const rh_ref_model *model, const rh_ref_tree_grids *grids, size_t grid, size_t rung);

#endif
