/* One step of real time for a ring: seven kicks by the links, and between them the exact motion of the free ring. It is
 * of fourth order, with the coefficients SRKN_6^b of S. Blanes and P. C. Moan, J. Comput. Appl. Math. 142, 313 (2002).
 */
#ifndef RH_PIMD_PLAN_REAL_TIME_STEP_H
#define RH_PIMD_PLAN_REAL_TIME_STEP_H

#include "pimd/plan/plan.h"

enum { RH_DRIFTS = 6 };

/* As shares of the step. Both are symmetric. */
extern const double rh_kick_shares[RH_DRIFTS + 1], rh_drift_shares[RH_DRIFTS];

/* With the scaling of stepper.h, (x, u) becomes (cosine x + reach u, cosine u - pull x). */
typedef struct {
    double cosine, reach, pull;
} rh_free_flight;

rh_free_flight rh_free_flight_of(double frequency, double time);

/* The most by which one step may change a ring's action, springs and momenta included. */
double rh_most_energy_error(const rh_plan *plan);

/* For a harmonic well as stiff as the stiffest: the error that steps of this length leave in a correlation function
 * after this time, as a share of its size. */
double rh_phase_error(const rh_plan *plan, double dt, double last_time);

/* The longest step that keeps both errors small in that well. */
double rh_real_time_step(const rh_plan *plan, double last_time);

#endif
