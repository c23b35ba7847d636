#include "reference/problem/problem.h"

#include "common/potential/source_record.h"

#include <math.h>
#include <string.h>

bool rh_ref_problem_open(rh_ref_problem *problem, rh_pool *pool)
{
    const rh_case *input = problem->input;
    rh_reference_settings *settings = &problem->settings;
    if (settings->eigenvalues < RH_REFERENCE_LEAST_EIGENVALUES) settings->eigenvalues = RH_REFERENCE_LEAST_EIGENVALUES;
    problem->beta = HUGE_VAL;
    for (size_t i = 0; i < problem->temperatures.count; i++)
        problem->beta = fmin(problem->beta, problem->temperatures.betas[i]);
    problem->dimension = input->dimension;
    problem->levels = input->levels;
    problem->parts = input->potential.is_complex ? 2 : 1;
    for (size_t axis = 0; axis < input->dimension; axis++)
        problem->coordinates[axis] = input->coordinates[axis];
    problem->electronic = rh_ref_electronic_open(input, pool);
    problem->link =
        (rh_ref_link){.form = settings->link,
                      .bead_beta = rh_ref_is_ring(problem) ? problem->beta / (double)settings->beads : 0,
                      .electronic = problem->electronic,
                      .matrices = RH_NEW(pool, double complex, RH_REF_LINK_ORDERS * input->levels * input->levels)};
    return problem->electronic && problem->link.matrices;
}

void rh_ref_problem_close(rh_ref_problem *problem)
{
    rh_ref_electronic_close(problem->electronic);
}

double rh_ref_lowest_surface(const rh_ref_problem *problem, const double *point)
{
    if (!rh_ref_electronic_load(problem->electronic, point)) return (double)NAN;
    return rh_ref_is_ring(problem) ? rh_ref_link_lowest(&problem->link) : rh_ref_electronic_lowest(problem->electronic);
}

double rh_ref_lowest_surface_along(const rh_ref_problem *problem, const double *point, size_t axis, double position)
{
    double moved[RH_REF_AXES];
    memcpy(moved, point, sizeof moved);
    moved[axis] = position;
    return rh_ref_lowest_surface(problem, moved);
}

bool rh_ref_matrix_at(const rh_ref_problem *problem, size_t observable, const double *position, double complex *matrix)
{
    rh_evaluator *evaluator = problem->electronic->evaluator;
    return observable == RH_REF_THE_POTENTIAL ? rh_evaluate_potential(evaluator, position, matrix)
                                              : rh_evaluate_observable(evaluator, observable, position, matrix);
}

rh_status rh_ref_problem_poll(const rh_ref_problem *problem, rh_error *error)
{
    RH_TRY(rh_source_status(problem->input->source, error));
    return rh_context_stopped(problem->context) ? RH_FAIL(error, RH_FAILED, "stopped by a signal") : RH_OK;
}
