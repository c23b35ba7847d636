/* The eigenstates of the operator that carry thermal weight, and how much each counts. */
#ifndef RH_REFERENCE_EIGEN_SPECTRUM_H
#define RH_REFERENCE_EIGEN_SPECTRUM_H

#include "reference/linalg/dense.h"
#include "reference/operator/operator.h"

/* Its arrays live in its own pool. */
typedef struct {
    rh_ref_matrix vectors; /* one state to a column */
    double *values;        /* ascending */
    rh_reference_solver solver;
    size_t filter_degree; /* of the polynomial that told these states from the others; 0 if there are no others */
    double filter_edge;   /* where that polynomial put the line between them */
    double flops;         /* what they were expected to cost */
    double residual;      /* how far the states are from converged, weighted as they count in an average */
    rh_pool pool;
} rh_ref_spectrum;

static inline size_t rh_ref_state_count(const rh_ref_spectrum *spectrum)
{
    return spectrum->vectors.columns;
}

/* The probability of each state at that temperature. Gives ln Z, with energies measured from the grid's origin. */
double rh_ref_spectrum_weights(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                               double *weights);

/* A state that many kT from the mean energy counts this many times its probability in what is asked for. */
double rh_ref_state_leverage(const rh_ref_problem *problem, double distance);

/* How much each state counts in any of the averages, at any of the temperatures. Needs `scratch` of the same size. */
void rh_ref_spectrum_importance(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double *importance,
                                double *scratch);

#endif
