/* The electronic density matrix with the nuclei traced out: <i| rho |j> = sum_q rho_ij(q).
 *
 * Off the diagonal, its real part is the mean of (|j><i| + |i><j|) / 2, and its imaginary part that of
 * (|j><i| - |i><j|) / 2i. The square of either is (|i><i| + |j><j|) / 4, which gives the spread. */
#include "reference/observables/estimator.h"

static rh_ref_estimate estimate_entry(const rh_ref_ensemble *ensemble, rh_matrix_entry entry)
{
    const double on_row = creal(rh_ref_electronic_rho(ensemble, entry.row, entry.row));
    if (entry.row == entry.column) return rh_ref_bounded_estimate(ensemble, on_row, on_row * (1 - on_row));
    const double on_column = creal(rh_ref_electronic_rho(ensemble, entry.column, entry.column));
    const double complex above = rh_ref_electronic_rho(ensemble, entry.row, entry.column);
    const double complex below = rh_ref_electronic_rho(ensemble, entry.column, entry.row);
    const double mean = (entry.is_imaginary ? cimag(above - below) : creal(above + below)) / 2;
    return rh_ref_bounded_estimate(ensemble, mean, (on_row + on_column) / 4 - mean * mean);
}

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    (void)error;
    for (size_t i = 0; i < wanted->count; i++)
        wanted->estimates[i] =
            estimate_entry(ensemble, rh_entry_of_index(wanted->indices[i], ensemble->problem->levels));
    return RH_OK;
}

const rh_ref_estimator rh_ref_density_matrix_estimator = {.kind = RH_DENSITY_MATRIX, .estimate = estimate};
