/* How accurate the results should be. */
#ifndef RH_REFERENCE_CONVERGENCE_GOAL_H
#define RH_REFERENCE_CONVERGENCE_GOAL_H

#include "reference/observables/estimator.h"

#define RH_REF_LOOSEST_AIM 1e-3 /* rougher solutions cannot judge each other */

/* Both errors are relative. */
typedef struct {
    double tolerance; /* a result within this has converged */
    double aim;       /* refinement goes on from the tolerance to this, while it is cheap */
    bool is_users;    /* the user chose the tolerance, and will wait for it */
} rh_ref_goal;

rh_ref_goal rh_ref_goal_of(const rh_ref_problem *problem);

/* The greatest error with which the estimate has converged. */
double rh_ref_allowed_error(const rh_ref_goal *goal, const rh_ref_estimate *estimate);
bool rh_ref_is_converged(const rh_ref_goal *goal, const rh_ref_estimate *estimate, double error);

#endif
