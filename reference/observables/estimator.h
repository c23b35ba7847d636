/* An estimator gives one kind of quantity of common/case/quantity.h from a thermal ensemble. Refinement, errors,
 * verdicts and output then follow with no more code. estimator_table.c lists them. */
#ifndef RH_REFERENCE_OBSERVABLES_ESTIMATOR_H
#define RH_REFERENCE_OBSERVABLES_ESTIMATOR_H

#include "reference/thermal/ensemble.h"

/* On the weight that a method leaves out, times the sensitivity. */
#define RH_REF_LEFT_OUT_SAFETY 6
/* An operator need not be finite at a point with less density than this. */
#define RH_REF_NO_DENSITY 1e-12

/* One number on one grid. */
typedef struct {
    double value;
    double spread; /* its thermal standard deviation, for the user */
    /* About how much it would change if all the weight were misplaced. The weight that a grid loses, times this, goes
     * into the error; and a value smaller than this is converged relative to this. */
    double sensitivity;
    double rounding; /* its error from the estimator's own arithmetic */
    double unseen;   /* what its matrix may hold between the points and beyond them; a later stage sets it */
} rh_ref_estimate;

/* The numbers of one kind that are asked for: a single one, some observables or levels, or the elements of a series. */
typedef struct {
    size_t count;
    const size_t *indices;      /* the `index` of each one's rh_quantity */
    rh_ref_estimate *estimates; /* to be filled in, in the same order */
    rh_pool *scratch;           /* freed after the call */
} rh_ref_wanted;

typedef struct {
    rh_quantity_kind kind;
    unsigned needs; /* a set of rh_ref_need */
    /* Called once for each grid and temperature, so the numbers may share their work. A failure ends the run. */
    rh_status (*estimate)(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error);
} rh_ref_estimator;

/* For the mean of an electronic operator whose eigenvalues lie within +-1, such as a projector, from its variance. */
rh_ref_estimate rh_ref_bounded_estimate(const rh_ref_ensemble *ensemble, double mean, double variance);
/* For the total energy or a part of it. */
rh_ref_estimate rh_ref_energy_estimate(const rh_ref_ensemble *ensemble, double value, double spread);
/* Of the total energy; 0 if a ring's heat capacity was not needed. */
double rh_ref_energy_spread(const rh_ref_ensemble *ensemble);

#endif
