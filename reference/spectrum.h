/* The eigenstates of the operator that carry thermal weight. */
#ifndef RH_REFERENCE_SPECTRUM_H
#define RH_REFERENCE_SPECTRUM_H

#include "reference/algebra.h"
#include "reference/operator.h"

typedef struct {
    rh_ref_matrix vectors; /* one state to a column */
    double *values;        /* ascending */
    rh_reference_solver solver;
    size_t degree;   /* of the polynomial that told these states from the others; 0 if there are no others */
    double edge;     /* where that polynomial put the line between them */
    double flops;    /* what they were expected to cost */
    double residual; /* how far the states are from converged, weighted as they count in an average */
} rh_ref_spectrum;

rh_status rh_ref_spectrum_find(const rh_ref_operator *op, const rh_ref_plan *plan, rh_ref_budget budget,
                               rh_ref_spectrum *spectrum, rh_pool *pool, rh_error *error);

/* The probability of each state at that temperature. Gives ln Z, with energies measured from the grid's bottom. */
double rh_ref_spectrum_weights(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                               double *weights);
/* How much each state counts in any of the averages, at any of the temperatures. Needs `scratch` of the same size. */
void rh_ref_spectrum_importance(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double *importance,
                                double *scratch);

/* The part of the spectrum that is wanted, as far as it is known beforehand. */
typedef struct {
    double lowest, cut; /* the states between these carry the thermal weight */
    double edge, count; /* about `count` states lie below `edge`, which is above the cut when it is cold */
    double depth;
} rh_ref_window;

/* In subspace.c. */
rh_status rh_ref_subspace_find(const rh_ref_operator *op, rh_ref_window window, rh_ref_budget budget,
                               rh_ref_spectrum *spectrum, rh_pool *pool, rh_error *error);
rh_ref_budget rh_ref_subspace_cost(const rh_ref_operator *op, rh_ref_window window);

/* Numbers spread evenly about 0 with variance 1, the same on every run. */
void rh_ref_fill_random(uint64_t seed, size_t count, double *numbers);

#endif
