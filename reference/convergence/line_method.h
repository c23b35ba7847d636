/* Solves one coordinate on ever better elements, one temperature after another. */
#ifndef RH_REFERENCE_CONVERGENCE_LINE_METHOD_H
#define RH_REFERENCE_CONVERGENCE_LINE_METHOD_H

#include "reference/convergence/refined.h"
#include "reference/line/line_solution.h"

/* A ring's eigenvalues are NAN. Of the solution's tails, only the weight at the box is set. */
rh_ref_method rh_ref_refine_elements;

/* Of the set with that number, from 0. */
rh_ref_line_spec rh_ref_spec_of_set(size_t number);

#endif
