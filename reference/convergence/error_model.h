/* The errors of the latest solution, without the effect of a box that cuts off density. */
#ifndef RH_REFERENCE_CONVERGENCE_ERROR_MODEL_H
#define RH_REFERENCE_CONVERGENCE_ERROR_MODEL_H

#include "reference/convergence/history.h"

/* A hard wall changes an average by up to this many times the weight against it. */
#define RH_REF_WALL_LEVERAGE 100

/* Of the estimates that decide. */
typedef struct {
    bool is_done;     /* they have reached the aim */
    bool is_accepted; /* they are at least within the tolerance */
    bool is_smooth;   /* those that fall short of the aim converge as on a smooth potential */
    bool is_blind;    /* what lies between the points or beyond them keeps one from the tolerance */
} rh_ref_progress;

/* Sets one error for each estimate. `aim` is relative. */
rh_ref_progress rh_ref_assess(const rh_ref_history *history, double aim, double *errors);

/* The weight that a solution leaves out: against its grid's limits, in unconverged states, and in those not sought. */
double rh_ref_left_out(const rh_ref_solution *solution);

/* What a box that cuts off density can do to the estimate of that number, by the weight against it alone. */
double rh_ref_bound_on_box_effect(const rh_ref_problem *problem, const rh_ref_solution *solution, size_t index);

#endif
