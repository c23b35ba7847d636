/* A grid, its operator and its eigenstates: the large things, which do not outlast the solution on that grid. */
#ifndef RH_REFERENCE_CONVERGENCE_DIAGONALISED_H
#define RH_REFERENCE_CONVERGENCE_DIAGONALISED_H

#include "reference/eigen/spectrum.h"
#include "reference/problem/result.h"

/* Its parts point at each other, so it is never copied. */
typedef struct {
    rh_ref_grid grid;
    rh_ref_operator op;
    rh_ref_spectrum spectrum;
    rh_pool pool;
} rh_ref_diagonalised;

/* Free it in every case. Fails as its stages do: for its cost if *problem->too_large is then set. */
rh_status rh_ref_diagonalise(const rh_ref_problem *problem, const rh_ref_grid_spec *spec, rh_ref_cost limit,
                             rh_ref_diagonalised *made, rh_error *error);
void rh_ref_diagonalised_free(rh_ref_diagonalised *made);

rh_reference_grid rh_ref_describe_grid(const rh_ref_diagonalised *made, const rh_ref_grid_spec *spec);

#endif
