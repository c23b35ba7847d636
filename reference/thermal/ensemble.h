/* The thermal state on one grid at one temperature: all that an estimator has to go by. */
#ifndef RH_REFERENCE_THERMAL_ENSEMBLE_H
#define RH_REFERENCE_THERMAL_ENSEMBLE_H

#include "reference/eigen/spectrum.h"
#include "reference/thermal/energies.h"

typedef struct {
    const rh_ref_problem *problem; /* these four must outlast it */
    const rh_ref_grid *grid;
    const rh_ref_operator *op;
    const rh_ref_spectrum *spectrum;
    double beta;
    double *weights; /* [state]: its probability */
    /* [point][level][level]: <q, l| rho |q, m>, with trace 1 over the grid. A ring has (L K)^N / Z_N for rho, which is
     * Hermitian only once the points are summed over. */
    double complex *rho;
    double log_z; /* with energies measured from the grid's origin */
    rh_ref_energies energies;
} rh_ref_ensemble;

/* It lives in `pool`. RH_BAD_INPUT if Z is not positive, which the truncated link can bring about. */
rh_status rh_ref_ensemble_make(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                               rh_ref_ensemble *ensemble, rh_pool *pool, rh_error *error);

static inline const double complex *rh_ref_rho_at(const rh_ref_ensemble *ensemble, size_t point)
{
    return ensemble->rho + point * ensemble->problem->levels * ensemble->problem->levels;
}

/* The probability of a point, on any level. */
double rh_ref_density_at(const rh_ref_ensemble *ensemble, size_t point);
/* <row| rho |column> with the nuclei traced out. */
double complex rh_ref_electronic_rho(const rh_ref_ensemble *ensemble, size_t row, size_t column);
/* Adds to density[level][place] the probability of each cell along the axis. */
void rh_ref_add_density_along(const rh_ref_ensemble *ensemble, size_t axis, double *density);

#endif
