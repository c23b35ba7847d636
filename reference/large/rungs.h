/* A tree has four truncations: its ranks, the step in time, the effective modes, and the sites' bases. Each has rungs,
 * from one of which to the next its error falls several times. This solves a model on any of them, and remembers. */
#ifndef RH_REFERENCE_LARGE_RUNGS_H
#define RH_REFERENCE_LARGE_RUNGS_H

#include "reference/convergence/goal.h"
#include "reference/large/grid_axes.h"
#include "reference/large/time_nodes.h"
#include "reference/modes/mode_list.h"

typedef struct {
    const rh_ref_problem *problem; /* need not be open */
    const rh_ref_model *model;
    const rh_ref_tree_grids *grids;
    rh_ref_goal goal;
    size_t temperature; /* its number in the problem's list */
    double leak;        /* the relative weight that is in doubt, at the edge of a well that has a way out */
    /* If set, the problem's one quantity stands for the model's correlation function at all of the asked times. */
    const rh_ref_time_nodes *nodes;
} rh_ref_tree_task;

/* By rh_error_part. None exceeds RH_REF_HIGHEST_RUNG. */
typedef struct {
    size_t of[RH_VARIED_PARTS];
} rh_ref_rungs;

typedef struct {
    rh_ref_rungs at;
    rh_ref_estimate *estimates; /* one for each quantity */
    double complex *curve;      /* at the task's nodes */
    rh_reference_tree tree;
    bool has_exact_modes;
    double doubt; /* see rh_ref_tree_averages */
    double flops;
} rh_ref_outcome;

/* The caller fills in the first two, and frees the pool. */
typedef struct {
    const rh_ref_tree_task *task;
    rh_quantity_list quantities;
    RH_LIST(rh_ref_outcome) list;
    double flops;
    const double *level_weights; /* from the first outcome */
    rh_ref_known_fits fits;
    rh_pool pool;
} rh_ref_outcomes;

/* Solves on those rungs, unless that has been done. Fails as rh_ref_assemble and rh_ref_tree_average do. */
rh_status rh_ref_outcome_at(rh_ref_outcomes *known, rh_ref_rungs at, rh_ref_outcome *found, rh_error *error);

/* Whether the time is left for an outcome one rung above this one, and for those that find its error. */
bool rh_ref_can_afford_next(const rh_ref_outcomes *known, const rh_ref_outcome *last);

#endif
