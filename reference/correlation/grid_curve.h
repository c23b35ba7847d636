/* The correlation function on one grid: the stages from the grid to the tails, run once. */
#ifndef RH_REFERENCE_CORRELATION_GRID_CURVE_H
#define RH_REFERENCE_CORRELATION_GRID_CURVE_H

#include "reference/convergence/solution.h"
#include "reference/correlation/task.h"

typedef struct {
    rh_ref_grid_spec grid;
    /* The states that are left out should weigh exp(-this). Unlike the grid's limits, they do no more harm with time.
     */
    double state_efolds;
    rh_ref_cost limit;
} rh_ref_curve_spec;

typedef struct {
    rh_ref_curve curve;
    double state_efolds;
    /* The weight w against a limit of the grid shifts the energies by about w times this, and so turns the phases. */
    double energy;
    double kinks; /* how far kinks and jumps in the formulas could move the curve */
} rh_ref_grid_curve;

/* The solution gets no estimates, and its tails include the packets that A and B make. Both live in `pool`, but for the
 * curve's transitions, which the caller frees in every case. Fails as rh_ref_solve_on_grid does. */
rh_status rh_ref_curve_on_grid(const rh_ref_curve_task *task, const rh_ref_curve_spec *spec, rh_ref_solution *solution,
                               rh_ref_grid_curve *found, rh_pool *pool, rh_error *error);

#endif
