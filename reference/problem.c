/* The questions and refusals that the stages of the exact solver share. */
#include "reference/problem.h"

#include <math.h>
#include <stdio.h>

bool rh_ref_problem_asks(const rh_ref_problem *problem, unsigned kinds)
{
    for (size_t i = 0; i < problem->quantities.count; i++)
        if (problem->quantities.items[i].kind & kinds) return true;
    return false;
}

rh_status rh_ref_problem_poll(const rh_ref_problem *problem, rh_error *error)
{
    return rh_context_stopped(problem->context) ? RH_FAIL(error, RH_FAILED, "stopped by a signal") : RH_OK;
}

rh_status rh_ref_problem_refuse(const rh_ref_problem *problem, double log10_bytes, double flops, rh_error *error)
{
    char memory[32], work[64] = "";
    if (log10_bytes < 15)
        snprintf(memory, sizeof memory, "%.3g", pow(10, log10_bytes - 9));
    else
        snprintf(memory, sizeof memory, "1e%.0f", floor(log10_bytes - 9));
    if (flops > 0) snprintf(work, sizeof work, ", and too long a time (over %.0e operations)", flops);
    *problem->too_large = true;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: too large for the exact solver: a grid for %zu coordinate%s and %zu level%s would need at "
                   "least %s GB of memory (%.3g GB may be used)%s; ringhop-pimd needs no grid",
                   problem->c->path, problem->dimension, problem->dimension == 1 ? "" : "s", problem->levels,
                   problem->levels == 1 ? "" : "s", memory, 1e-9 * (double)rh_memory_limit(), work);
}

rh_status rh_ref_problem_blame(const rh_ref_problem *problem, const double *point, rh_error *error)
{
    if (rh_evaluate_explain(problem->site->evaluator, point, error) == RH_OK)
        rh_error_set(error, "%s: the potential overflows at %s = %g", problem->c->path, problem->coordinates[0].name,
                     point[0]);
    return RH_BAD_INPUT;
}
