/* The thermal state at one temperature, on the points of a grid or of elements: all that an estimator has to go by. */
#ifndef RH_REFERENCE_THERMAL_ENSEMBLE_H
#define RH_REFERENCE_THERMAL_ENSEMBLE_H

#include "reference/eigen/spectrum.h"
#include "reference/thermal/energies.h"

typedef struct {
    const rh_ref_problem *problem; /* what it points to must outlast it */
    double beta;
    size_t point_count;
    const rh_ref_grid *grid; /* either this is set... */
    const double *positions; /* ...or this, [point][axis] */
    /* [point][level][level]: <q, l| rho |q, m>, with trace 1 over the points. A ring has (L K)^N / Z_N for rho, which
     * is Hermitian only once the points are summed over. */
    double complex *rho;
    double energy_origin, log_z; /* ln Z and the energies are measured from that origin */
    rh_ref_energies energies;
    double energy_rounding, weight_rounding; /* how far rounding can move an energy, and the weight it can misplace */
} rh_ref_ensemble;

/* It lives in `pool`. RH_BAD_INPUT if Z is not positive, which the truncated link can bring about. */
rh_status rh_ref_ensemble_make(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                               rh_ref_ensemble *ensemble, rh_pool *pool, rh_error *error);

/* The weight that a unit of error in the energies can move. */
double rh_ref_thermal_leverage(double beta, double first_gap);

static inline const double complex *rh_ref_rho_at(const rh_ref_ensemble *ensemble, size_t point)
{
    return ensemble->rho + point * ensemble->problem->levels * ensemble->problem->levels;
}

/* Sets all RH_REF_AXES numbers. */
void rh_ref_ensemble_position(const rh_ref_ensemble *ensemble, size_t point, double *position);
/* The probability of a point, on any level. */
double rh_ref_density_at(const rh_ref_ensemble *ensemble, size_t point);
/* <row| rho |column> with the nuclei traced out. */
double complex rh_ref_electronic_rho(const rh_ref_ensemble *ensemble, size_t row, size_t column);

#endif
