#include "reference/modes/well_shape.h"

#include "reference/linalg/dense.h"

#include <math.h>
#include <stdlib.h>

/* E-folds past the aim. An observable may be a million times larger in a far well, and a harmonic free energy is only
 * an upper bound. */
static const double counted_margin = 14;

static double variance_of_mode(double frequency, double beta)
{
    return 0.5 / tanh(beta * frequency / 2);
}

rh_status rh_ref_well_modes(rh_ref_harmonic_well well, double *squares, rh_error *error)
{
    const size_t count = well.count;
    for (size_t i = 0; i < count * count; i++)
        well.hessian[i] *= sqrt(well.frequencies[i / count] * well.frequencies[i % count]);
    return rh_ref_dense_eigen(rh_ref_square_matrix(count, 1, well.hessian), squares, error);
}

/* The hessian holds the normal modes. `variances` has that of q and then that of p, for each oscillator. */
static void add_mode(const rh_ref_harmonic_well *well, size_t mode, double frequency, double beta,
                     rh_ref_well_extent *extents, double *variances, double *free_energy)
{
    const double *vector = well->hessian + mode * well->count, variance = variance_of_mode(frequency, beta);
    double slope = 0;
    for (size_t i = 0; i < well->count; i++)
        slope += vector[i] * sqrt(well->frequencies[i]) * well->slopes[i];
    *free_energy += frequency / 2 + log(-expm1(-beta * frequency)) / beta - pow(slope / frequency, 2) / 2;
    for (size_t i = 0; i < well->count; i++) {
        extents[i].centre -= sqrt(well->frequencies[i]) * vector[i] * slope / (frequency * frequency);
        variances[2 * i] += vector[i] * vector[i] * variance * well->frequencies[i] / frequency;
        variances[2 * i + 1] += vector[i] * vector[i] * variance * frequency / well->frequencies[i];
    }
}

rh_status rh_ref_well_shape(rh_ref_harmonic_well well, double beta, rh_ref_well_extent *extents, double *free_energy,
                            rh_error *error)
{
    const size_t count = well.count;
    double *squares = calloc(3 * count, sizeof *squares);
    if (!squares) return RH_OUT_OF_MEMORY(error);
    double *variances = squares + count;
    const rh_status status = rh_ref_well_modes(well, squares, error);
    const bool is_well = status == RH_OK && squares[0] > 0;
    *free_energy = is_well ? well.energy : HUGE_VAL;
    for (size_t i = 0; i < count && is_well; i++)
        extents[i] = (rh_ref_well_extent){0};
    for (size_t mode = 0; mode < count && is_well; mode++)
        add_mode(&well, mode, sqrt(squares[mode]), beta, extents, variances, free_energy);
    for (size_t i = 0; i < count && is_well; i++) {
        const double greater = fmax(variances[2 * i], variances[2 * i + 1]);
        const double of_free = variance_of_mode(well.frequencies[i], beta);
        extents[i].quanta = fmax(greater - 0.5, 0);
        extents[i].widening = fmax(greater / of_free, of_free / variances[2 * i]);
    }
    free(squares);
    return status;
}

double rh_ref_share_of_tails(double height, double aim)
{
    return fmin(fmax(1 - height / (counted_margin - log(aim)), 0), 1);
}
