/* The quantities of common/case/quantity.h, as sums over the states on one grid. */
#ifndef RH_REFERENCE_TRACES_H
#define RH_REFERENCE_TRACES_H

#include "reference/spectrum.h"

typedef struct {
    double value, spread;
    double swing;    /* about how much it would change if all the weight were misplaced */
    double rounding; /* its error in exact agreement with the grid but for the arithmetic */
} rh_ref_estimate;

/* One estimate for each of the problem's quantities. Unless it is NULL, density[level][place] gets the probability of
 * each cell along the coordinate that the settings name. */
rh_status rh_ref_traces(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                        rh_ref_estimate *estimates, double *density, rh_error *error);

/* How far rounding can move an eigenvalue, as an energy. */
double rh_ref_energy_rounding(const rh_ref_operator *op);

/* The density matrix is sum_i weight_i |left_i><right_i|. For the quantum average both are the eigenvector psi and the
 * weight is its probability. For a ring, right = R psi and left = L R psi, and the weight is the probability over the
 * eigenvalue of L K. This loads psi, and makes the others, for the states from `first` on, in the first three blocks.
 */
typedef struct {
    double *state, *left, *right;
} rh_ref_pair;
rh_ref_pair rh_ref_pair_load(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const rh_ref_workspace *work,
                             size_t first);

/* Energies are measured from the grid's bottom. */
typedef struct {
    double potential, kinetic, heat_capacity;
    double kinetic_variance;
} rh_ref_thermodynamics;

/* In ring.c. `weights` are the probabilities of the states. */
rh_status rh_ref_ring_thermodynamics(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const double *weights,
                                     rh_ref_thermodynamics *result, rh_error *error);

#endif
