/* The errors of a curve, at each probe, and how they are judged. Nothing here can fail. */
#ifndef RH_REFERENCE_CORRELATION_CURVE_ERRORS_H
#define RH_REFERENCE_CORRELATION_CURVE_ERRORS_H

#include "reference/correlation/task.h"

/* Raises each of the errors to `factor` times the greatest difference between the curves up to a little after its time,
 * or in imaginary time at any. Two oscillating curves cross again and again, so one time alone shows nothing. */
void rh_ref_cover_change(const rh_ref_curve_task *task, const rh_ref_curve *a, const rh_ref_curve *b, double factor,
                         double errors[RH_REF_PROBES]);

void rh_ref_add_drift(const rh_ref_curve_task *task, rh_ref_drift drift, double errors[RH_REF_PROBES]);

/* The weight that lies against the user's boxes, and against places where V is not finite. */
typedef struct {
    rh_ref_box_weight at_box;
    double undefined;
    double energy; /* a weight w there shifts the energies by about w times this */
} rh_ref_walls;

/* Frees the outcome's transitions, and gives it the curve's. The effect of the walls is added to its lasting errors,
 * and those at the probes become 0. */
void rh_ref_outcome_replace(const rh_ref_curve_task *task, const rh_ref_curve *curve, const rh_ref_walls *walls,
                            rh_ref_curve_outcome *outcome);

/* The mean of the errors over time, weighted by the Gaussian that broadens the spectrum. */
double rh_ref_broadened_error(const rh_ref_curve_task *task, const double errors[RH_REF_PROBES]);
/* The greatest error that counts: that mean, or the error at the last of the user's times. */
double rh_ref_decisive_error(const rh_ref_curve_task *task, const double errors[RH_REF_PROBES]);

/* What a tolerance is relative to. */
double rh_ref_curve_size(const rh_ref_curve_task *task, const rh_ref_curve *curve);

/* Whether those errors are within the aim, or so far below the curve's lasting ones that they need fall no further. */
bool rh_ref_meets_aim(const rh_ref_curve_task *task, const rh_ref_curve *curve, const double errors[RH_REF_PROBES],
                      double aim);

#endif
