/* The solution of one coordinate at one temperature on one set of elements: the stages of this folder, run once. */
#ifndef RH_REFERENCE_LINE_LINE_SOLUTION_H
#define RH_REFERENCE_LINE_LINE_SOLUTION_H

#include "reference/distribution/field.h"
#include "reference/line/hamiltonian.h"
#include "reference/observables/estimator.h"
#include "reference/problem/result.h"
#include "reference/tails/tails.h"

typedef struct {
    size_t degree;
    double efolds;     /* each thing that is left out should weigh exp(-efolds) */
    double top_energy; /* of the highest eigenvalue that is reported, as far as it is known; else NAN */
    rh_ref_cost limit;
    rh_ref_cells density_at; /* a count of 0 asks for no density */
} rh_ref_line_spec;

typedef struct {
    rh_ref_estimate *estimates; /* the averages, and then the quantum eigenvalues */
    double left_out;            /* the weight that the elements miss */
    rh_ref_box_weight at_box;
    rh_ref_undefined undefined;
    rh_ref_field density;
    rh_reference_grid grid;
} rh_ref_line_solution;

/* The problem has one coordinate and one temperature. The solution lives in `pool`, and is small. Fails as its stages
 * do: for its cost if *problem->too_large is then set. */
rh_status rh_ref_solve_on_line(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_line_spec *spec,
                               rh_ref_line_solution *solution, rh_pool *pool, rh_error *error);

#endif
