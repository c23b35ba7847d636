/* A Chebyshev polynomial of A that stays within +-1 from `edge` to the top of the spectrum, and grows steeply below. */
#ifndef RH_REFERENCE_EIGEN_CHEBYSHEV_H
#define RH_REFERENCE_EIGEN_CHEBYSHEV_H

#include "reference/operator/operator.h"

/* The polynomial of degree n gains cosh(n rate) on the eigenvalue `lowest`. */
double rh_ref_chebyshev_rate(const rh_ref_operator *op, double lowest, double edge);
/* The degree for that gain, within what one pass may take. Not rounded. */
double rh_ref_chebyshev_degree(double rate, double gain);

/* The recurrence for T_order(y) v, where y = (A - centre) / radius. It starts with v in `current`, and with the other
 * two blocks as scratch. */
typedef struct {
    double centre, radius;
    size_t order;
    double *current, *previous, *product;
} rh_ref_chebyshev;

/* For v in work->blocks[0] and the range from `bottom` to the top of the spectrum. It uses the first three blocks. */
rh_ref_chebyshev rh_ref_chebyshev_start(const rh_ref_operator *op, const rh_ref_workspace *work, double bottom);
void rh_ref_chebyshev_step(const rh_ref_operator *op, const rh_ref_workspace *work, rh_ref_chebyshev *series);

/* Applies the polynomial to work->blocks[0], with the next two as scratch. Gives the block that holds the result, which
 * is cut short if a stop is asked for. */
double *rh_ref_chebyshev_apply(const rh_ref_operator *op, const rh_ref_workspace *work, double edge, size_t degree);

#endif
