/* What every method is asked, and what it gives: refine.h for grids, line_method.h for elements, and lighter_masses.h.
 */
#ifndef RH_REFERENCE_CONVERGENCE_REFINED_H
#define RH_REFERENCE_CONVERGENCE_REFINED_H

#include "reference/convergence/goal.h"
#include "reference/convergence/solution.h"

typedef struct {
    rh_ref_survey survey;
    rh_ref_solution solution; /* the last */
    double *errors;           /* one for each of its estimates; without the effect of a box that cuts off density */
    double undefined_weight;  /* beside places where V is not finite */
    bool is_done;             /* it has come as near to the goal's aim as any method could */
} rh_ref_refined;

/* Shows the user the best results so far; delivery.h has it. */
typedef struct rh_ref_watcher rh_ref_watcher;

/* What it points to must outlast the method's call. */
typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_survey *survey;
    rh_ref_goal goal;
    rh_ref_watcher *watcher; /* may be NULL */
    bool is_trial;           /* another method is in reserve, so this one should give up rather than take long */
} rh_ref_attempt;

/* The outcome lives in `pool`. RH_OK even if the goal is missed: the errors show that. RH_BAD_INPUT if the potential
 * does not confine, or is not finite where density lies; or, with *problem->too_large set, if any estimate of the
 * errors would cost too much. */
typedef rh_status rh_ref_method(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool, rh_error *error);

/* Weight beside a place where V is not finite: past this, the errors that it brings would be over 1e-3. */
#define RH_REF_MOST_UNDEFINED_WEIGHT 1e-5

/* With every value NAN and every error infinite. It lives in `pool`. False if memory runs out. */
bool rh_ref_refined_unknown(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool);

/* The greatest error of any average that decides, over what the tolerance allows it. */
double rh_ref_shortfall(const rh_ref_problem *problem, const rh_ref_goal *goal, const rh_ref_refined *refined);

#endif
