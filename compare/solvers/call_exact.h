/* The one place that calls the exact solver. */
#ifndef RH_COMPARE_SOLVERS_CALL_EXACT_H
#define RH_COMPARE_SOLVERS_CALL_EXACT_H

#include "compare/solvers/solvers.h"
#include "compare/solvers/task.h"

/* Zeroed, it has not been asked for. Both belong to the rh_solvers. */
typedef struct {
    const rh_reference_result *result; /* NULL if it is out of reach; only the first rank has the density */
    const double *least_spreads;       /* one for each quantum average; see verdict/least_spread.h */
    const char *why_not;
    /* Only for quantum averages from a tree of tensors, which has no density, and comes with no rings: the largest
     * error of each that a verdict can bear. NULL from a grid. */
    const double *bearable_errors;
} rh_exact_solution;

static inline bool rh_is_from_tree(rh_exact_solution quantum)
{
    return quantum.bearable_errors != NULL;
}

/* The quantum averages, by the quickest method that the task allows; on a tree, only as accurate as the task needs. It
 * is no error that they have not converged, or that the case is too large for the solver. Otherwise these fail as the
 * solver does. */
rh_status rh_solve_quantum(rh_solvers *solvers, const rh_solver_task *task, rh_exact_solution *solution,
                           rh_error *error);

/* The averages of a ring of `beads`. Here no refusal by the solver is an error. */
rh_status rh_solve_ring(rh_solvers *solvers, const rh_solver_task *task, size_t beads, rh_link link,
                        rh_exact_solution *solution, rh_error *error);

/* The same two for the task's correlation function. The result's values are the averages of its one or two operators.
 */
rh_status rh_solve_curve(rh_solvers *solvers, const rh_solver_task *task, rh_exact_solution *solution, rh_error *error);
rh_status rh_solve_curve_of_ring(rh_solvers *solvers, const rh_solver_task *task, size_t beads, rh_link link,
                                 rh_exact_solution *solution, rh_error *error);

/* The largest error in an exact value that a verdict with this tolerance can bear. */
double rh_bearable_error_for(double tolerance);

#endif
