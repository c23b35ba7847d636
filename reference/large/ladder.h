/* Refines a tree at one temperature until its errors meet the goal. */
#ifndef RH_REFERENCE_LARGE_LADDER_H
#define RH_REFERENCE_LARGE_LADDER_H

#include "reference/convergence/goal.h"
#include "reference/large/grid_axes.h"

typedef struct {
    const rh_ref_problem *problem; /* need not be open */
    const rh_ref_model *model;
    const rh_ref_tree_grids *grids;
    rh_ref_goal goal;
    size_t temperature; /* its number in the problem's list */
    double leak;        /* the relative weight that is in doubt, at the edge of a well that has a way out */
} rh_ref_ladder_task;

/* Sets the result's values, in its pool, and its tree; each time that they improve, the settings' listener hears of it.
 * RH_OK even if the goal is missed. Otherwise it fails as rh_ref_assemble and rh_ref_tree_average do. */
rh_status rh_ref_climb_ladder(const rh_ref_ladder_task *task, rh_reference_result *result, rh_error *error);

#endif
