/* What the tree of one level adds to a correlation function in imaginary time. */
#ifndef RH_REFERENCE_LARGE_BRANCHES_H
#define RH_REFERENCE_LARGE_BRANCHES_H

#include "reference/large/time_nodes.h"
#include "reference/modes/assembly.h"
#include "reference/tree/cooling.h"

/* value x exp(log_scale) */
typedef struct {
    double complex value;
    double log_scale;
} rh_ref_scaled;

/* The caller fills in the first part, and zeroes the rest. */
typedef struct {
    const rh_ref_model *model;
    const rh_ref_assembly *assembly;
    const rh_ref_time_nodes *nodes;
    const rh_ref_cooling *plan; /* of the trunk */
    size_t halvings;            /* of the plan's steps, since the roughest */
    rh_ref_scaled *traces;      /* [node]: the level's part of Z times the function, but for the tails */
    double complex *of_tails;   /* [node]: what the baths' tails add to the function, within this level's tree */

    double squares[2]; /* the means of A^2 and B^2, within this level's tree */
    double doubt;      /* the greatest of any branch: see rh_ref_tree_state */
    rh_ref_cost cost;
} rh_ref_branches;

/* Grows the branches that leave the trunk from `now` until before `next`. They end as a cooling does. */
rh_ref_cooling_end rh_ref_grow_branches(rh_ref_branches *branches, const rh_ref_tree_state *trunk, double now,
                                        double next);

/* Takes the rest from the cooled trunk. False if memory runs out. */
bool rh_ref_finish_branches(rh_ref_branches *branches, const rh_ref_tree_state *trunk);

#endif
