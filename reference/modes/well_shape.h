/* The thermal state of a harmonic well, as oscillators of other frequencies and another centre see it. A basis that is
 * too small for a well gives it no weight at all, and then a slightly larger one changes nothing. So every well that
 * has weight must be covered from the start. */
#ifndef RH_REFERENCE_MODES_WELL_SHAPE_H
#define RH_REFERENCE_MODES_WELL_SHAPE_H

#include "common/base/status.h"

#include <stddef.h>

/* H = sum_i frequencies[i] p_i^2 / 2 + energy + slopes . q + q . hessian . q / 2 */
typedef struct {
    size_t count;
    const double *frequencies, *slopes;
    double *hessian; /* its lower triangle by columns; it is overwritten */
    double energy;
} rh_ref_harmonic_well;

/* Gives the squares of the normal frequencies, in rising order. The hessian becomes the normal modes, of the
 * coordinates q_i over the root of their frequencies. Fails as LAPACK or memory do. */
rh_status rh_ref_well_modes(rh_ref_harmonic_well well, double *squares, rh_error *error);

/* Along one oscillator. */
typedef struct {
    double centre;
    double quanta;   /* its number states fall off as those of a thermal state with so many do */
    double widening; /* the greatest ratio, either way, of a variance to that of the free oscillator */
} rh_ref_well_extent;

/* Sets one extent for each oscillator, and the free energy; or, if it is no well, only an infinite free energy. Fails
 * as LAPACK or memory do. */
rh_status rh_ref_well_shape(rh_ref_harmonic_well well, double beta, rh_ref_well_extent *extents, double *free_energy,
                            rh_error *error);

/* The share of a well's tails that results to a relative error of `aim` need, if its free energy lies `height` kT above
 * the lowest. 0 if it does not count. */
double rh_ref_share_of_tails(double height, double aim);

#endif
