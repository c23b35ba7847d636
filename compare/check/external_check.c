#include "compare/check/external_check.h"

#include "common/case/series.h"
#include "compare/check/curve_terms.h"
#include "compare/solvers/budget_terms.h"

#include <math.h>

/* It is 0 for any ring, and is held to the tolerance of its real part. */
static void set_vanishing(rh_error_budget *budget, const rh_check *check)
{
    const size_t levels = check->task.c->levels;
    rh_matrix_entry entry = rh_entry_of_index(budget->quantity.index, levels);
    entry.is_imaginary = false;
    const rh_quantity real_part = {.kind = budget->quantity.kind, .index = rh_index_of_entry(entry, levels)};
    rh_budget_set_exact(budget, check->quantum, rh_place_of_quantity(check->task.quantities, real_part));
    if (!check->quantum.result) return;
    budget->exact = (rh_exact_term){.converged = true};
    if (budget->beads) budget->bead_bias = (rh_bias){.source = RH_BIAS_EXACT};
}

/* For each quantity of the task. A row with beads is held to its ring, and says nothing of the quantum average. */
static const double *narrowest_intervals(const rh_check *check, rh_pool *pool)
{
    const rh_quantity_list quantities = check->task.quantities;
    double *intervals = RH_NEW(pool, double, quantities.count);
    for (size_t i = 0; intervals && i < quantities.count; i++)
        intervals[i] = INFINITY;
    for (size_t i = 0; intervals && i < check->budgets.count; i++) {
        const rh_error_budget *budget = &check->budgets.items[i];
        const size_t place = rh_place_of_quantity(quantities, budget->quantity);
        if (place < quantities.count && !budget->beads)
            intervals[place] = fmin(intervals[place], budget->sampled.ci95 + budget->rounding);
    }
    return intervals;
}

static rh_status check_curve(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    const size_t beads = check->request.settings.beads;
    RH_TRY(rh_check_solve_curve(check, solvers, error));
    if (beads) RH_TRY(rh_check_solve_curve_of_ring(check, beads, solvers, error));
    rh_curve_enter_exact(check);
    rh_check_judge(check);
    return RH_OK;
}

rh_status rh_check_external(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    check->task.wants_grid = true;
    if (check->curve) return check_curve(check, solvers, error);
    rh_exact_solution *ring_of_size = RH_NEW(&solvers->pool, rh_exact_solution, RH_MAX_BEADS + 1);
    check->task.intervals = narrowest_intervals(check, &solvers->pool);
    if (!ring_of_size || !check->task.intervals) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_solve_quantum(solvers, &check->task, &check->quantum, error));
    for (size_t i = 0; i < check->budgets.count; i++) {
        rh_error_budget *budget = &check->budgets.items[i];
        if (rh_quantity_vanishes(check->task.c, &budget->quantity)) {
            set_vanishing(budget, check);
            continue;
        }
        const size_t index = rh_place_of_quantity(check->task.quantities, budget->quantity);
        rh_budget_set_exact(budget, check->quantum, index);
        if (!budget->beads || !check->quantum.result) continue;
        rh_exact_solution *ring = &ring_of_size[budget->beads];
        const bool is_solved = ring->result || ring->why_not;
        if (!is_solved) RH_TRY(rh_solve_ring(solvers, &check->task, budget->beads, rh_check_link(check), ring, error));
        rh_budget_set_ring(budget, *ring, index);
    }
    rh_check_judge(check);
    return RH_OK;
}
