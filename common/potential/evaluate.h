/* A case's matrices at single points, in plain scalar code. Each thread needs its own evaluator.
 * Points are wrapped into their periods here. Matrices are full, levels x levels, by rows. */
#ifndef RH_COMMON_POTENTIAL_EVALUATE_H
#define RH_COMMON_POTENTIAL_EVALUATE_H

#include "common/case/case.h"

#include <complex.h>

typedef struct rh_evaluator rh_evaluator;

/* `x` moved by whole periods into [lower, upper), if the coordinate is periodic. */
double rh_coordinate_wrap(const rh_coordinate *coordinate, double x);

/* The case must outlast it, and the caller frees it. NULL if memory runs out, which rh_evaluator_free takes too. */
rh_evaluator *rh_evaluator_new(const rh_case *c);
void rh_evaluator_free(rh_evaluator *evaluator);

/* These return false if a value is not finite. If memory runs out, the values are NaN. V may come from a source. */
bool rh_evaluate_potential(rh_evaluator *evaluator, const double *point, double complex *matrix);
bool rh_evaluate_observable(rh_evaluator *evaluator, size_t observable, const double *point, double complex *matrix);
bool rh_evaluate_coupling(rh_evaluator *evaluator, size_t bath, const double *point, double complex *matrix); /* S */
/* The gradient of Tr[weights V], for Hermitian weights, at about the cost of V. */
bool rh_evaluate_gradient(rh_evaluator *evaluator, const double *point, const double complex *weights,
                          double *gradient);

/* Says that the gradient is about to be wanted at the next point of rh_evaluate_potential. A source is then asked for
 * both in one call. */
void rh_evaluator_expect_gradient(rh_evaluator *evaluator);

/* If the potential, its gradient, an observable or a bath's S is not finite at `point`, gives RH_BAD_INPUT and names
 * the element, the point, and the operation, curve or source at fault. RH_FAILED if memory runs out. Otherwise RH_OK.
 */
rh_status rh_evaluate_explain(rh_evaluator *evaluator, const double *point, rh_error *error);

#endif
