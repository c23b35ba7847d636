/* The solutions so far, from which the errors and the next grid follow. */
#ifndef RH_REFERENCE_CONVERGENCE_HISTORY_H
#define RH_REFERENCE_CONVERGENCE_HISTORY_H

#include "reference/convergence/goal.h"
#include "reference/convergence/solution.h"

enum { RH_REF_MOST_GRIDS = 40 };

/* Its arrays live in the pool that was given to rh_ref_refine_grids. */
typedef struct {
    const rh_ref_problem *problem;
    rh_ref_goal goal;
    bool is_trial; /* as in rh_ref_attempt */
    rh_ref_survey survey;
    rh_ref_solution *solutions; /* the first grid first */
    size_t count;
    double undefined_weight; /* the most that any grid has shown beside a place where V is not finite */
} rh_ref_history;

/* The solution so many grids before the latest. */
static inline const rh_ref_solution *rh_ref_earlier(const rh_ref_history *history, size_t grids)
{
    return &history->solutions[history->count - 1 - grids];
}

static inline const rh_ref_solution *rh_ref_latest(const rh_ref_history *history)
{
    return rh_ref_earlier(history, 0);
}

/* The weight that no finer grid would bring back. */
static inline double rh_ref_lost_weight(const rh_ref_history *history)
{
    return history->undefined_weight + rh_ref_latest(history)->tails.at_box.thermal_sum;
}

/* The least factor by which the spacing has shrunk on any axis, since so many grids before the latest. */
double rh_ref_refinement_since(const rh_ref_history *history, size_t grids);

/* Updates `undefined_weight` from the latest solution. RH_BAD_INPUT if it is more than the errors can allow for. */
rh_status rh_ref_check_undefined(rh_ref_history *history, rh_error *error);

#endif
