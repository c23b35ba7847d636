/* A Chebyshev polynomial of A that stays within +-1 from `edge` to the top of the spectrum, and grows steeply below. */
#ifndef RH_REFERENCE_EIGEN_CHEBYSHEV_H
#define RH_REFERENCE_EIGEN_CHEBYSHEV_H

#include "reference/operator/operator.h"

/* The polynomial of degree n gains cosh(n rate) on the eigenvalue `lowest`. */
double rh_ref_chebyshev_rate(const rh_ref_operator *op, double lowest, double edge);
/* The degree for that gain, within what one pass may take. Not rounded. */
double rh_ref_chebyshev_degree(double rate, double gain);

/* Applies it to work->blocks[0], with the next two as scratch. Gives the block that holds the result, which is cut
 * short if a stop is asked for. */
double *rh_ref_chebyshev_apply(const rh_ref_operator *op, const rh_ref_workspace *work, double edge, size_t degree);

#endif
