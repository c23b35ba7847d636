/* Harmonic modes that are coupled linearly act on the rest as Gaussian fields: R. P. Feynman and F. L. Vernon, Ann.
 * Phys. 24, 118 (1963). Each bead gets the fields' means z over its slice of imaginary time. Ring mode m of those has
 * the covariance k_m / beta_N, where
 *
 *     k_m = sum_j a_j a_j^T sum_(n = m mod N) sinc^2(pi n / N) w_j^2 / (w_j^2 + nu_n^2),    nu_n = 2 pi n / beta.
 *
 * The fields are scaled so that k_0 = sum_j a_j a_j^T is the identity. */
#ifndef RH_PIMD_FIELDS_FIELD_SPECTRUM_H
#define RH_PIMD_FIELDS_FIELD_SPECTRUM_H

#include "common/base/pool.h"
#include "common/case/bath.h"

/* Factors on three parts of H: the kinetic energy and the potential of the case's own coordinates, with the modes that
 * were found among them; and all that its baths add. */
typedef struct {
    double kinetic, potential, baths;
} rh_strengths;

static const rh_strengths rh_true_strengths = {.kinetic = 1, .potential = 1, .baths = 1};

typedef struct {
    size_t fields, mode_count;
    const double *frequencies;
    const double *amplitudes; /* a, [mode][field] */
    bool is_bath;             /* and not made of the case's coordinates */
} rh_field_spectrum;

/* What these give lives in `pool`, which fails if memory runs out. */

/* Of one field, which adds sqrt(2 lambda) S z to V. A continuum is cut into modes far finer than any average shows. */
rh_field_spectrum rh_spectrum_of_bath(const rh_spectral_density *density, double *reorganisation, rh_pool *pool);

/* For modes that add x_j sum_a couplings[j][a] S_a to V. Field b then adds z_b sum_a mixing[a][b] S_a, where `mixing`
 * is a lower triangle that is packed by rows. */
rh_field_spectrum rh_spectrum_of_modes(size_t fields, size_t mode_count, const double *frequencies,
                                       const double *couplings, const double **mixing, rh_pool *pool);

/* The lower triangle A_m, packed by rows, with A_m A_m^T = k_m; as [element][ring mode]. With other strengths, it is
 * for a link in which the potential's strength multiplies beta_N. */
double *rh_field_map(const rh_field_spectrum *spectrum, double beta, size_t beads, rh_strengths strengths,
                     rh_pool *pool);

static inline size_t rh_packed(size_t row, size_t column)
{
    return row * (row + 1) / 2 + column;
}

#endif
