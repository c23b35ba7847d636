#include "compare/check/external_check.h"

#include "compare/solvers/budget_terms.h"

rh_status rh_check_external(rh_check *check, rh_solvers *solvers, rh_error *error)
{
    rh_exact_solution *ring_of_size = RH_NEW(&solvers->pool, rh_exact_solution, RH_MAX_BEADS + 1);
    if (!ring_of_size) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_solve_quantum(solvers, &check->task, &check->quantum, error));
    for (size_t i = 0; i < check->budgets.count; i++) {
        rh_error_budget *budget = &check->budgets.items[i];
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
