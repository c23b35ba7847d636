/* The thermal state of the bond at one angular momentum J, where H = T + J (J + 1) / 2 m r^2 + V(r). */
#ifndef RH_REFERENCE_DIATOMIC_PARTIAL_WAVE_H
#define RH_REFERENCE_DIATOMIC_PARTIAL_WAVE_H

#include "reference/diatomic/radial_grid.h"
#include "reference/linalg/dense.h"

/* What all J share. Vectors are [function][level]. */
typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_radial_grid *grid;
    double origin; /* of all energies */
    /* V - origin, or for a ring the link and its two derivatives: [point or function][order][level][level]. */
    size_t orders;
    const double complex *at_points, *at_functions;
} rh_ref_radial_terms;

/* Z is factor * exp(exponent), and the rest are averages. The caller zeroes it, and gives it its arrays. */
typedef struct {
    double factor, exponent;
    double potential, kinetic, kinetic_square, energy_variance;
    double complex *rho; /* [point][level][level] */
    double *eigenvalues; /* NULL, or room for as many of the lowest as the settings ask for */
    double norm;         /* of the matrix whose rounding the energies have */
    size_t states;       /* that carry weight */
} rh_ref_partial_wave;

/* The arrays live in `pool`. RH_BAD_INPUT if V is not finite at a point. */
rh_status rh_ref_radial_terms_make(rh_ref_radial_terms *terms, rh_pool *pool, rh_error *error);

/* J (J + 1) / 2 m r^2 at a function's point. */
double rh_ref_centrifugal(const rh_ref_radial_terms *terms, size_t angular_momentum, size_t function);

/* Sets `product` to the matrices of that order times the columns of `vectors`. */
void rh_ref_apply_terms(const rh_ref_radial_terms *terms, size_t order, rh_ref_matrix vectors, rh_ref_matrix product);
/* Adds weight * |u><u| to the wave's rho, where u is that column; for a ring, weight * L |u><u|. */
void rh_ref_add_state(const rh_ref_radial_terms *terms, rh_ref_matrix vectors, size_t column, double weight,
                      rh_ref_partial_wave *wave);

/* Zeroed, in `pool`. Its data is NULL if memory runs out. */
rh_ref_matrix rh_ref_radial_matrix(const rh_ref_radial_terms *terms, size_t rows, size_t columns, rh_pool *pool);
/* The real part of the product of the same column of both. */
double rh_ref_column_overlap(rh_ref_matrix a, rh_ref_matrix b, size_t column);

/* Fails as rh_ref_dense_eigen does. */
rh_status rh_ref_quantum_wave(const rh_ref_radial_terms *terms, size_t angular_momentum, rh_ref_partial_wave *wave,
                              rh_pool *scratch, rh_error *error);

#endif
