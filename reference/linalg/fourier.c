/* The kinetic operator is diagonal in the wavenumbers k = 2 pi j / (count * spacing), so its matrix on the grid is the
 * Fourier transform of k^2 / 2m: Marston and Balint-Kurti, J. Chem. Phys. 91, 3571 (1989).
 *
 * In FFTW's half-complex order, places j and count - j hold the real and imaginary
 * parts of wavenumber j; an even count has one highest wavenumber where an odd one has a pair. */
#include "reference/linalg/fourier.h"

#include "common/host/fftw_lock.h"

#include <fftw3.h>
#include <math.h>
#include <string.h>

static bool transform(size_t count, double *data, fftw_r2r_kind kind)
{
    rh_fftw_lock_planner();
    fftw_plan plan = fftw_plan_r2r_1d((int)count, data, data, kind, FFTW_ESTIMATE | FFTW_UNALIGNED);
    if (!plan) return false;
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    return true;
}

bool rh_ref_fourier_kinetic(const rh_ref_kinetic *kinetic, double *row)
{
    const size_t count = kinetic->count;
    memset(row, 0, count * sizeof *row);
    for (size_t j = 0; j <= count / 2; j++) {
        const double wavenumber = 2 * M_PI * (double)j / ((double)count * kinetic->spacing);
        const double energy = wavenumber * wavenumber / (2 * kinetic->mass);
        row[j] = pow(energy, kinetic->power) * exp(-kinetic->bead_beta * energy) / (double)count;
    }
    return transform(count, row, FFTW_HC2R);
}

bool rh_ref_fourier_power(size_t count, double *correlation)
{
    if (!transform(count, correlation, FFTW_R2HC)) return false;
    for (size_t j = 0; j <= count / 2; j++)
        correlation[j] *= (j == 0 || 2 * j == count ? 1 : 2) / (double)count;
    return true;
}

bool rh_ref_fourier_weights(size_t count, double *moments)
{
    for (size_t k = 0; k < count; k++)
        moments[k] /= (double)count;
    return transform(count, moments, FFTW_REDFT01);
}
