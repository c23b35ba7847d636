/* How far each grid should go, and what it may cost. Rough, cheap grids come first, and find the shape of the tails.
 * Then one is made at full accuracy, and after it each is better than the last. Nothing here can fail. */
#ifndef RH_REFERENCE_CONVERGENCE_SCHEDULE_H
#define RH_REFERENCE_CONVERGENCE_SCHEDULE_H

#include "reference/convergence/error_model.h"
#include "reference/convergence/next_grid.h"

/* Of the rough grids: they leave out 1e-3 of the weight, which is enough to show where the tails go. */
#define RH_REF_ROUGH_EFOLDS 7
/* With less weight than this at its limits, a grid shows tails that can be continued. */
#define RH_REF_ROUGH_FIT 0.05

/* The most that any grid may cost, and a rough one. */
rh_ref_cost rh_ref_greatest_cost(void);
rh_ref_cost rh_ref_greatest_rough_cost(void);
/* The second, or less in a trial. */
rh_ref_cost rh_ref_schedule_rough_cost(const rh_ref_history *history);

/* The first grid with this many should be just good enough. */
double rh_ref_full_efolds(const rh_ref_history *history);
/* The goal's aim, or what is left of it where weight is lost or the potential has a plateau. */
double rh_ref_reachable_aim(const rh_ref_history *history);

/* `full_flops` is the cost of the first grid at full accuracy, or 0 until there is one. */
rh_ref_grid_step rh_ref_schedule_step(const rh_ref_history *history, rh_ref_progress progress, double full_flops);
rh_ref_cost rh_ref_schedule_cost(const rh_ref_history *history, rh_ref_progress progress, double full_flops);
/* A smaller step, in place of one that cost too much. */
rh_ref_grid_step rh_ref_halve_step(const rh_ref_history *history, rh_ref_grid_step step);

/* For display: about how much of the way a grid of that many e-folds stands for. */
double rh_ref_fraction_done(const rh_ref_goal *goal, double efolds);

#endif
