/* Fourier transforms along one axis of a grid. The caller owns every array. Each gives false if memory runs out. */
#ifndef RH_REFERENCE_LINALG_FOURIER_H
#define RH_REFERENCE_LINALG_FOURIER_H

#include <stdbool.h>
#include <stddef.h>

/* The operator T^power exp(-bead_beta T), with T = p^2 / 2m, on a periodic grid of `count` points. */
typedef struct {
    size_t count;
    double spacing, mass, bead_beta;
    int power;
} rh_ref_kinetic;

/* row[d], for d below `count`, is the operator's element between two points that are d apart. */
bool rh_ref_fourier_kinetic(const rh_ref_kinetic *kinetic, double *row);

/* Turns a sum over states of autocorrelations into the weights of the wavenumbers +-k, for k from 0 to count / 2. */
bool rh_ref_fourier_power(size_t count, double *correlation);

/* Replaces the moments m_k of Chebyshev's polynomials by weights w_j at the nodes cos(pi (j + 1/2) / count) that have
 * those moments. */
bool rh_ref_fourier_weights(size_t count, double *moments);

#endif
