/* The quantities of the form Tr[A rho]: what an estimator writes its A with, and how a plan compiles them all. */
#ifndef RH_PIMD_PLAN_OPERATORS_H
#define RH_PIMD_PLAN_OPERATORS_H

#include "pimd/links/symbolic.h"
#include "pimd/plan/plan.h"

#include <complex.h>

/* Sets A[row][column] to a constant, and A[column][row] to its conjugate. */
void rh_operator_set(rh_operator_formulas *matrix, size_t row, size_t column, double complex value);
/* The same for a function of position, built with links/symbolic.h from the formulas of the coordinates. */
void rh_operator_set_formula(rh_operator_formulas *matrix, size_t row, size_t column, rh_complex_node formula);
rh_node_id rh_operator_coordinate(rh_operator_formulas *matrix, size_t coordinate);
/* Makes A one of the case's matrices: an observable, or the potential. */
void rh_operator_copy(rh_operator_formulas *matrix, const rh_matrix *formulas);

/* For each of the plan's channels whose estimator has a matrix, in the adiabatic basis or the diabatic. It also fills
 * in their values in the wells, where these are constants. The result lives in the plan's pool, which fails if memory
 * runs out. */
rh_operator_terms rh_operators_compile(rh_plan *plan, bool is_adiabatic, const rh_curve *const *curves);

/* One part of an element of a matrix: a factor, times one of the functions unless it is constant. */
typedef struct {
    size_t row, column;
    bool is_imaginary, is_constant;
    double factor;
    size_t output;
} rh_matrix_part;

/* A diabatic matrix for a kernel to multiply by, with all its parts that are not zero, by rows. */
typedef struct {
    rh_bead_function functions;
    const rh_matrix_part *parts;
    size_t count;
    bool is_complex;
} rh_sparse_operator;

/* For a quantity whose estimator has such a matrix. It lives in the plan's pool, which fails if memory runs out. */
rh_sparse_operator rh_sparse_operator_compile(rh_plan *plan, const rh_estimator *estimator, const rh_quantity *quantity,
                                              const rh_curve *const *curves);

#endif
